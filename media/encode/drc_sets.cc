#include "media/encode/drc_sets.h"

#include <algorithm>

#include "absl/strings/str_format.h"

namespace loudmill {

DrcSets::DrcSets(const FrameLevels& levels)
    : gain_eighths_{CompressorGains(levels, kNightCompression),
                    CompressorGains(levels, kNoisyCompression),
                    CompressorGains(levels, kLimitedCompression)} {}

void DrcSets::WriteNodes(int64_t frame, BitWriter& bits) const {
  const auto border =
      std::clamp<int64_t>(frame, 0, std::ssize(gain_eighths_[0]) - 1);
  std::array<int, kEffects.size()> nodes;
  for (size_t i = 0; i < nodes.size(); ++i) nodes[i] = gain_eighths_[i][border];
  drc::WriteGains(nodes, bits);
}

std::vector<std::string> DrcSets::Warnings(
    std::span<const LoudnessFigures> heard) {
  std::vector<std::string> warnings;
  for (size_t i = 0; i < heard.size(); ++i) {
    if (!heard[i].integrated_lufs || !heard[i].true_peak_dbtp) continue;
    const double loudest_lufs =
        *heard[i].integrated_lufs - *heard[i].true_peak_dbtp;
    if (loudest_lufs >= kLoudestTargetLufs) continue;
    warnings.push_back(
        absl::StrFormat("the DRC set '%s' reaches full scale at %.1f LUFS, as "
                        "the audio is nearly all peaks",
                        drc::EffectNames(kEffects[i]).front(), loudest_lufs));
  }
  return warnings;
}

}  // namespace loudmill
