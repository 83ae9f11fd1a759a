#include "analysis/loudness/gating.h"

#include <bit>
#include <cmath>
#include <cstddef>

#include "analysis/loudness/lufs.h"

namespace loudmill {
namespace {

constexpr double kIntegratedGateLu = -10;
constexpr double kRangeGateLu = -20;
constexpr double kRangeLowFraction = 0.10;
constexpr double kRangeHighFraction = 0.95;

// A double's exponent and leading mantissa bits rise with its logarithm.
constexpr int kMantissaBits = 52;
constexpr int kBinBits = 10;
constexpr uint64_t kBinsPerOctave = uint64_t{1} << kBinBits;
constexpr uint64_t kFirstOctave =
    std::bit_cast<uint64_t>(kAbsoluteGatePower) >> kMantissaBits;

}  // namespace

std::vector<PowerHistogram::Bin>& PowerHistogram::Octave(uint64_t index) {
  if (index >= octaves_.size()) octaves_.resize(index + 1);
  octaves_[index].resize(kBinsPerOctave);
  return octaves_[index];
}

void PowerHistogram::Add(double power) {
  if (!(power > kAbsoluteGatePower)) return;
  const uint64_t key =
      std::bit_cast<uint64_t>(power) >> (kMantissaBits - kBinBits);
  const Bin one = {power, 1};
  Octave(key / kBinsPerOctave - kFirstOctave)[key % kBinsPerOctave].Absorb(one);
  total_.Absorb(one);
}

void PowerHistogram::Merge(const PowerHistogram& other) {
  for (size_t octave = 0; octave < other.octaves_.size(); ++octave) {
    const std::vector<Bin>& theirs = other.octaves_[octave];
    if (theirs.empty()) continue;
    std::vector<Bin>& ours = Octave(octave);
    for (size_t i = 0; i < theirs.size(); ++i) {
      ours[i].Absorb(theirs[i]);
      total_.Absorb(theirs[i]);
    }
  }
}

template <typename Visit>
void PowerHistogram::ForEachAbove(double relative_gate_lu,
                                  const Visit& visit) const {
  const double gate = total_.mean() * std::pow(10, relative_gate_lu / 10);
  for (const std::vector<Bin>& octave : octaves_) {
    for (const Bin& bin : octave) {
      if (bin.count > 0 && bin.mean() > gate) visit(bin);
    }
  }
}

std::optional<double> PowerHistogram::MeanLufs() const {
  if (total_.count == 0) return std::nullopt;
  return LufsFromPower(total_.mean());
}

std::optional<double> PowerHistogram::IntegratedLufs() const {
  if (total_.count == 0) return std::nullopt;
  Bin kept;
  ForEachAbove(kIntegratedGateLu, [&](const Bin& bin) { kept.Absorb(bin); });
  return LufsFromPower(kept.mean());
}

double PowerHistogram::Percentile(double fraction,
                                  double relative_gate_lu) const {
  uint64_t kept = 0;
  ForEachAbove(relative_gate_lu, [&](const Bin& bin) { kept += bin.count; });
  const auto rank = static_cast<uint64_t>(
      std::llround(static_cast<double>(kept - 1) * fraction));
  double power = 0;
  uint64_t quieter = 0;
  ForEachAbove(relative_gate_lu, [&](const Bin& bin) {
    if (quieter <= rank) power = bin.mean();
    quieter += bin.count;
  });
  return power;
}

std::optional<LoudnessRange> PowerHistogram::Range() const {
  if (total_.count == 0) return std::nullopt;
  const auto low = LufsFromPower(Percentile(kRangeLowFraction, kRangeGateLu));
  const auto high = LufsFromPower(Percentile(kRangeHighFraction, kRangeGateLu));
  if (!low || !high) return std::nullopt;
  return LoudnessRange{*low, *high};
}

}  // namespace loudmill
