#include "codec/drc/writer.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>
#include <utility>

#include "codec/drc/method.h"

namespace loudmill::drc {
namespace {

constexpr uint32_t kBs1770 = 2;    // measurementSystem
constexpr uint32_t kAccurate = 3;  // reliability

uint32_t Code(double value, int least, int most) {
  return static_cast<uint32_t>(
      std::lround(std::clamp<double>(value, least, most)));
}

void WritePeak(std::optional<double> db, BitWriter& bits) {
  bits.WriteFlag(db.has_value());
  // Rounded up, so that a player which trusts it does not clip.
  if (db) bits.Write(Code(std::floor((20 - *db) * 32), 1, 4095), 12);
}

// Two values are all that a player needs, and each playout frame repeats them.
void WriteLoudnessInfo(uint32_t set_id, const DeclaredLoudness& values,
                       BitWriter& bits) {
  bits.Write(set_id, 6);
  bits.Write(kBaseLayoutId, 7);
  WritePeak(values.sample_peak_dbfs, bits);
  WritePeak(values.true_peak_dbtp, bits);
  if (values.true_peak_dbtp) bits.Write(kBs1770 << 2 | kAccurate, 4 + 2);
  bits.Write((values.programme_lufs ? 1 : 0) + (values.anchor_lufs ? 1 : 0), 4);
  for (const auto& [method, lufs] :
       {std::pair(Method::kProgramme, values.programme_lufs),
        std::pair(Method::kAnchor, values.anchor_lufs)}) {
    if (!lufs) continue;
    bits.Write(static_cast<uint32_t>(method), 4);
    bits.Write(Code((*lufs + 57.75) * 4, 0, 255), 8);
    bits.Write(kBs1770 << 2 | kAccurate, 4 + 2);
  }
}

// drcInstructionsUniDrc().
void WriteSet(uint32_t id, Effect effect, int channel_count, BitWriter& bits) {
  constexpr int kMostRepeats = 32;
  bits.Write(id, 6);
  bits.Write(kInStreamLocation, 4);
  bits.Write(kBaseLayoutId, 7);
  bits.WriteFlag(false);  // additionalDownmixIdPresent
  bits.Write(effect, 16);
  // No limiter peak, target loudness or set to depend on; for independent use.
  bits.Write(0, 4);
  for (int left = channel_count; left > 0;) {
    const int repeats = std::min(left - 1, kMostRepeats);
    bits.Write(id, 6);  // bsGainSetIndex
    bits.WriteFlag(repeats > 0);
    if (repeats > 0) bits.Write(repeats - 1, 5);
    left -= 1 + repeats;
  }
  bits.Write(0, 2);  // No scaling, and no offset.
}

}  // namespace

std::vector<uint8_t> WriteLoudnessInfoSet(
    std::span<const DeclaredLoudness> signals) {
  BitWriter bits;
  bits.Write(0, 6);  // loudnessInfoAlbumCount
  bits.Write(signals.size(), 6);
  for (size_t id = 0; id < signals.size(); ++id)
    WriteLoudnessInfo(id, signals[id], bits);
  bits.WriteFlag(false);  // loudnessInfoSetExtPresent
  return bits.Finish();
}

std::vector<uint8_t> WriteConfig(std::span<const Effect> effects,
                                 int channel_count) {
  BitWriter bits;
  bits.Write(0, 1 + 7 + 1);  // No rate, downmixes or basic DRC.
  bits.Write(1, 3);          // drcCoefficientsUniDrcCount
  bits.Write(effects.size(), 6);
  bits.Write(channel_count, 7);
  bits.WriteFlag(false);  // layoutSignalingPresent

  bits.Write(kInStreamLocation, 4);
  bits.WriteFlag(false);  // drcFrameSizePresent
  bits.Write(effects.size(), 6);
  for (size_t i = 0; i < effects.size(); ++i) {
    bits.Write(static_cast<uint32_t>(GainProfile::kRegular), 2);
    bits.WriteFlag(true);  // gainInterpolationType: linear.
    bits.Write(0, 3);      // fullFrame, timeAlignment, timeDeltaMinPresent
    bits.Write(1, 4);      // bandCount
    bits.Write(0, 7);      // drcCharacteristic
  }
  for (size_t i = 0; i < effects.size(); ++i)
    WriteSet(i + 1, effects[i], channel_count, bits);
  bits.WriteFlag(false);  // uniDrcConfigExtPresent
  return bits.Finish();
}

void WriteGains(std::span<const int> gain_eighths, BitWriter& bits) {
  for (const int gain : gain_eighths) {
    bits.WriteFlag(false);  // drcGainCodingMode
    bits.WriteFlag(gain < 0);
    bits.Write(std::min(std::abs(gain), kMostGainEighths), 8);
  }
  bits.WriteFlag(false);  // uniDrcGainExtPresent
}

}  // namespace loudmill::drc
