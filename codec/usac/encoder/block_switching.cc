#include "codec/usac/encoder/block_switching.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "codec/usac/encoder/kernels.h"
#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

using spectral::WindowSequence;

constexpr float kForbidden = 1e30F;

WindowSequence LongSequence(Overlap before, Overlap after) {
  if (before == kShort) {
    return after == kShort ? WindowSequence::kStopStart
                           : WindowSequence::kLongStop;
  }
  return after == kShort ? WindowSequence::kLongStart
                         : WindowSequence::kOnlyLong;
}

float Total(const BandRow& row) {
  return std::accumulate(row.begin(), row.end(), 0.0F);
}

void TakeLong(const ChannelAnalysis& analysis, const Ics& ics, Overlap before,
              Overlap after, WeightedSpectrum& spectrum) {
  for (int i = 0; i < kFrameLines; ++i) {
    spectrum.lines[i] = analysis.long_lines.rising[before][i] +
                        analysis.long_lines.falling[after][i];
  }
  for (int band = 0; band < ics.max_band; ++band) {
    spectrum.noise_weights[0][band] = analysis.rising_weights[before][band] +
                                      analysis.falling_weights[after][band];
  }
}

void TakeShort(const ChannelAnalysis& analysis, const Ics& ics,
               WeightedSpectrum& spectrum) {
  spectrum.lines = analysis.short_lines;
  for (int group = 0; group < ics.group_count; ++group) {
    const int first = ics.group_starts[group];
    const int end = ics.group_starts[group + 1];
    for (int band = 0; band < ics.max_band; ++band) {
      float sum = 0;
      for (int window = first; window < end; ++window) {
        sum += analysis.short_weights[window][band];
      }
      spectrum.noise_weights[group][band] =
          sum / static_cast<float>(end - first);
    }
  }
}

}  // namespace

BlockSwitching::BlockSwitching(const CoreSetup& setup)
    : setup_(setup), frames_(kLookAheadFrames + 1) {
  for (int i = 0; i < setup.channels; ++i)
    maskings_.emplace_back(setup, transform_);
}

void BlockSwitching::Add(std::span<const float* const> samples,
                         float precision) {
  Frame& added = frame(added_++);
  for (int i = 0; i < setup_.channels; ++i) {
    maskings_[i].Analyse(samples[i], added.channels[i]);
  }
  for (int before = 0; before < kOverlaps; ++before) {
    for (int after = 0; after < kOverlaps; ++after) {
      // An LFE has only long sine windows.
      added.costs[before][after] =
          setup_.is_lfe ? (after == kSine ? 0 : kForbidden)
                        : LongCost(added, before, after, precision);
    }
  }
  const float short_cost =
      setup_.is_lfe ? kForbidden : ShortCost(added, precision);
  added.prefers_short = short_cost < added.costs[kShort][kShort];
  if (added.prefers_short) added.costs[kShort][kShort] = short_cost;
}

float BlockSwitching::LongCost(const Frame& frame, int before, int after,
                               float precision) const {
  BandRow bits = {};
  for (const ChannelAnalysis& channel :
       std::span(frame.channels).first(setup_.channels)) {
    BandRow gains;
    for (int band = 0; band < setup_.long_bands; ++band) {
      gains[band] = std::sqrt(kCostKnee * precision *
                              (channel.rising_weights[before][band] +
                               channel.falling_weights[after][band]));
    }
    AddBandCosts(Edges(setup_.tables.long_window, setup_.long_bands),
                 channel.long_lines.rising[before].data(), gains.data(),
                 channel.long_lines.falling[after].data(), gains.data(),
                 bits.data());
  }
  return Total(bits);
}

float BlockSwitching::ShortCost(const Frame& frame, float precision) const {
  const BandRow none = {};
  BandRow bits = {};
  for (const ChannelAnalysis& channel :
       std::span(frame.channels).first(setup_.channels)) {
    for (size_t window = 0; window < kShortWindows; ++window) {
      BandRow gains;
      for (int band = 0; band < setup_.short_bands; ++band) {
        gains[band] = std::sqrt(kCostKnee * precision *
                                channel.short_weights[window][band]);
      }
      const float* lines = &channel.short_lines[window * kShortLines];
      AddBandCosts(Edges(setup_.tables.short_window, setup_.short_bands), lines,
                   gains.data(), lines, none.data(), bits.data());
    }
  }
  return kShortWindowsFactor * Total(bits) +
         kShortWindowsCost * static_cast<float>(setup_.channels);
}

Overlap BlockSwitching::NextOverlap() {
  std::array<float, kOverlaps> rest = {};  // The cheapest way on from each.
  for (int64_t index = added_ - 1; index > taken_; --index) {
    const std::array<float, kOverlaps> later = rest;
    for (int before = 0; before < kOverlaps; ++before) {
      rest[before] = kForbidden;
      for (int after = 0; after < kOverlaps; ++after) {
        rest[before] = std::min(
            rest[before], frame(index).costs[before][after] + later[after]);
      }
    }
  }
  for (int after = 0; after < kOverlaps; ++after) {
    rest[after] += frame(taken_).costs[overlap_][after];
  }
  return static_cast<Overlap>(std::ranges::min_element(rest) - rest.begin());
}

// The windows of a group share their scale factors, and so their noise.
uint32_t BlockSwitching::ChooseGrouping(const Frame& frame,
                                        float precision) const {
  const BandTable& table = setup_.tables.short_window;
  std::array<PerBand<float>, 2> energies = {};
  for (int i = 0; i < setup_.channels; ++i) {
    for (size_t window = 0; window < kShortWindows; ++window) {
      const float* lines = &frame.channels[i].short_lines[window * kShortLines];
      AddBandProducts(Edges(table, setup_.short_bands), lines, lines,
                      energies[i][window].data());
    }
  }
  const auto group_cost = [&](int first, int end) {
    float bits = 0;
    for (int i = 0; i < setup_.channels; ++i) {
      for (int band = 0; band < setup_.short_bands; ++band) {
        float weight = 0;
        for (int window = first; window < end; ++window) {
          weight += frame.channels[i].short_weights[window][band];
        }
        const float width = Width(table, band);
        weight *=
            kCostKnee * precision / (width * static_cast<float>(end - first));
        for (int window = first; window < end; ++window) {
          bits += width / 2 * FastLog2(1 + weight * energies[i][window][band]);
        }
        bits += kGroupCostPerBand;
      }
    }
    return bits;
  };
  // For the windows before each one, the best grouping and its cost.
  std::array<float, kShortWindows + 1> costs = {};
  std::array<uint32_t, kShortWindows + 1> groupings = {0x7f};
  for (int end = 1; end <= kShortWindows; ++end) {
    for (int first = 0; first < end; ++first) {
      const float cost = costs[first] + group_cost(first, end);
      if (first > 0 && cost >= costs[end]) continue;
      costs[end] = cost;
      groupings[end] = groupings[first] & ~(0x80U >> first);
    }
  }
  return groupings.back();
}

Ics BlockSwitching::Take(float precision, std::span<WeightedSpectrum> spectra) {
  const Overlap before = overlap_;
  overlap_ = NextOverlap();
  const Frame& taken = frame(taken_++);
  Ics ics = {.sequence = LongSequence(before, overlap_),
             .shape = overlap_ == kKaiserBessel
                          ? spectral::WindowShape::kKaiserBessel
                          : spectral::WindowShape::kSine,
             .bands = &setup_.tables.long_window,
             .max_band = setup_.long_bands};
  if (ics.sequence == WindowSequence::kStopStart && taken.prefers_short) {
    ics.sequence = WindowSequence::kEightShort;
    ics.bands = &setup_.tables.short_window;
    ics.max_band = setup_.short_bands;
    ics.SetGrouping(ChooseGrouping(taken, precision));
  }
  for (int i = 0; i < setup_.channels; ++i) {
    WeightedSpectrum& spectrum = spectra[i];
    if (ics.is_short()) {
      TakeShort(taken.channels[i], ics, spectrum);
    } else {
      TakeLong(taken.channels[i], ics, before, overlap_, spectrum);
    }
    const BandRow& ratios = maskings_[i].envelope_ratios(ics.is_short());
    for (int group = 0; group < ics.group_count; ++group) {
      for (int band = 0; band < ics.max_band; ++band) {
        spectrum.envelope_weights[group][band] =
            spectrum.noise_weights[group][band] * ratios[band];
      }
    }
  }
  return ics;
}

}  // namespace loudmill::usac::encoding
