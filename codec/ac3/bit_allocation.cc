#include "codec/ac3/bit_allocation.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace loudmill::ac3 {
namespace {

// Levels count in 6 / 128 dB.
using Levels = std::array<int, kBands + 1>;
constexpr int kExponentStep = 128;

// The first bin of each band.
constexpr auto kBandStarts = [] {
  constexpr std::array<std::array<size_t, 2>, 5> kRuns = {
      {{28, 1}, {7, 3}, {6, 6}, {4, 12}, {5, 24}}};
  std::array<size_t, kBands + 1> starts = {};
  size_t band = 0;
  for (const auto& [count, width] : kRuns) {
    for (size_t i = 0; i < count; ++i, ++band)
      starts[band + 1] = starts[band] + width;
  }
  return starts;
}();

// The threshold of hearing in steps of 16, at 48, 44.1 and 32 kHz.
constexpr std::array<std::array<uint8_t, kBands>, 3> kHearing = {{
    {77, 77, 68, 64, 62, 60, 59, 59, 58, 58, 58, 58, 58, 57,  57,  57, 56,
     56, 55, 55, 54, 54, 53, 53, 52, 52, 51, 50, 49, 48, 47,  47,  47, 47,
     48, 49, 52, 57, 62, 66, 70, 73, 74, 70, 68, 68, 82, 128, 132, 132},
    {79, 79, 70, 65, 62, 61, 60, 59, 59, 58, 58, 58, 58, 58, 57,  57, 57,
     56, 56, 56, 55, 55, 54, 54, 53, 53, 52, 52, 50, 49, 48, 47,  47, 47,
     47, 48, 50, 53, 57, 62, 66, 69, 74, 73, 70, 68, 72, 99, 132, 132},
    {88, 88, 75, 69, 66, 63, 62, 61, 60, 59, 59, 59, 58, 58, 58, 58, 58,
     58, 58, 58, 57, 57, 57, 57, 56, 56, 56, 55, 54, 53, 52, 51, 50, 49,
     48, 47, 47, 47, 48, 49, 51, 53, 60, 65, 71, 74, 70, 68, 69, 78},
}};

// baptab: by how far a bin stands above the mask, in steps of 32. Without a
// table, a compiler does sixteen bins at once.
uint8_t BapOf(uint8_t margin) {
  const uint8_t high = std::clamp<uint8_t>(margin, 11, 47) - 11;
  uint8_t bap = high >> 2;
  for (const uint8_t step : {1, 6, 8, 11, 13, 55})
    bap += margin >= step ? 1 : 0;
  return bap;
}

// latab: what a level gains from another that is twice the index below it.
std::array<uint8_t, 256> MakeLogSums() {
  constexpr double kStepDb = 6.0 / kExponentStep;
  std::array<uint8_t, 256> sums = {};
  for (size_t i = 0; i < sums.size(); ++i) {
    const double ratio = std::pow(10, -0.2 * kStepDb * static_cast<double>(i));
    sums[i] = static_cast<uint8_t>(10 * std::log10(1 + ratio) / kStepDb);
  }
  return sums;
}

int LevelOf(uint8_t exponent) { return kExponentStep * (24 - exponent); }

// The bands that hold some bins.
struct Bands {
  explicit Bands(const AllocationInput& channel)
      : first(Of(channel.start_bin)), end(Of(channel.end_bin - 1) + 1) {}

  static size_t Of(size_t bin) {
    return std::ranges::upper_bound(kBandStarts, bin) - kBandStarts.begin() - 1;
  }

  size_t first;
  size_t end;
};

// 7.2.2.3. Each sum must wait for its last term, so all bands grow side by
// side.
Levels SumBands(const AllocationInput& channel, Bands bands,
                const Bins<uint8_t>& exponents) {
  static const std::array<uint8_t, 256> log_sums = MakeLogSums();
  constexpr int16_t kNothing = -8192;
  Bins<int16_t> bins;
  bins.fill(kNothing);
  for (size_t bin = channel.start_bin; bin < channel.end_bin; ++bin)
    bins[bin] = static_cast<int16_t>(LevelOf(exponents[bin]));
  Levels levels = {};
  for (size_t band = bands.first; band < bands.end; ++band)
    levels[band] = bins[kBandStarts[band]];
  for (size_t term = 1, first = bands.first; first < bands.end; ++term) {
    while (first < bands.end &&
           kBandStarts[first] + term >= kBandStarts[first + 1])
      ++first;
    for (size_t band = first; band < bands.end; ++band) {
      const int level = bins[kBandStarts[band] + term];
      levels[band] =
          std::max(levels[band], level) +
          log_sums[std::min(std::abs(levels[band] - level) >> 1, 255)];
    }
  }
  return levels;
}

// The slopes of masking are too shallow for the lowest bands, so a peak there
// lowers the mask for a while.
int Compensate(int lowcomp, const Levels& levels, size_t band) {
  if (band >= 20) return std::max(lowcomp - 128, 0);
  if (levels[band] + 256 == levels[band + 1]) return band < 7 ? 384 : 320;
  return levels[band] > levels[band + 1] ? std::max(lowcomp - 64, 0) : lowcomp;
}

// 7.2.2.4: each band masks those above it, along a fast and a slow slope.
Levels Excite(const MaskingModel& model, const AllocationInput& channel,
              Bands bands, const Levels& levels) {
  constexpr std::array kSlowGains = {0x540, 0x4d8, 0x478, 0x410};
  const auto fast_gain = static_cast<int>(128 * (channel.fgaincod + 1));
  const int slow_gain = kSlowGains[model.sgaincod];
  const auto fast_decay = static_cast<int>(63 + 20 * model.fdcycod);
  const auto slow_decay = static_cast<int>(15 + 2 * model.sdcycod);
  auto fast = static_cast<int>(256 * channel.cplfleak + 768);
  auto slow = static_cast<int>(256 * channel.cplsleak + 768);
  Levels excitation = {};
  int lowcomp = 0;
  bool spreads = bands.first != 0;
  for (size_t band = bands.first; band < bands.end; ++band) {
    // The LFE has no eighth band to look at.
    const bool has_next = bands.end != 7 || band != 6;
    if (band >= 22) {
      lowcomp = 0;
    } else if (has_next) {
      lowcomp = Compensate(lowcomp, levels, band);
    }
    if (spreads) {
      fast = std::max(fast - fast_decay, levels[band] - fast_gain);
      slow = std::max(slow - slow_decay, levels[band] - slow_gain);
      excitation[band] = std::max(fast - lowcomp, slow);
    } else {
      fast = levels[band] - fast_gain;
      slow = levels[band] - slow_gain;
      excitation[band] = fast - lowcomp;
      spreads = band == 6 || (band >= 2 && levels[band] <= levels[band + 1]);
    }
  }
  return excitation;
}

}  // namespace

void AllocateBits(const MaskingModel& model, const AllocationInput& channel,
                  const Bins<uint8_t>& exponents, Bins<uint8_t>& baps) {
  if (model.has_no_bits) return baps.fill(0);
  const Bands bands(channel);
  const Levels levels = SumBands(channel, bands, exponents);
  const Levels excitation = Excite(model, channel, bands, levels);

  constexpr std::array kKnees = {0, 0x700, 0x900, 0xb00};
  constexpr std::array kFloors = {0x2f0, 0x2b0, 0x270, 0x230,
                                  0x1f0, 0x170, 0xf0,  -0x800};
  const int floor = kFloors[model.floorcod];
  const int offset = 4 * (static_cast<int>(channel.snroffst) - 15 * 16);
  // In steps of 32 from the lowest floor, masks and levels fit in bytes.
  constexpr int kLowest = kFloors.back();
  constexpr size_t kWidestBand = 24;
  std::array<uint8_t, kBlockFrames + kWidestBand> masks = {};
  for (size_t band = bands.first; band < bands.end; ++band) {
    const int below_knee = std::max(kKnees[model.dbpbcod] - levels[band], 0);
    int mask = std::max(excitation[band] + (below_knee >> 2),
                        16 * kHearing[model.fscod][band]);
    mask += kExponentStep * channel.deltas[band];
    mask = (std::max(mask - offset - floor, 0) & 0x1fe0) + floor;
    std::fill_n(&masks[kBandStarts[band]], kWidestBand,
                std::min((mask - kLowest + 31) >> 5, 255));
  }
  constexpr size_t kAtOnce = 16;
  for (size_t first = channel.start_bin; first < channel.end_bin;
       first += kAtOnce) {
    std::array<uint8_t, kAtOnce> part;
    for (size_t i = 0; i < kAtOnce; ++i) {
      const uint8_t level = (LevelOf(exponents[first + i]) - kLowest) >> 5;
      part[i] = BapOf(level - std::min(level, masks[first + i]));
    }
    std::ranges::copy(part, &baps[first]);
  }
}

}  // namespace loudmill::ac3
