#include "codec/usac/encoder/masking.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/usac/encoder/kernels.h"

namespace loudmill::usac::encoding {
namespace {

// Full scale is taken to play at this level, as ITU-R BS.1387 has it.
constexpr float kFullScaleDbSpl = 92;
// A middling power of a line, which keeps weighted errors near 1.
constexpr float kTypicalPower = 1e7F;

// Schroeder's approximation of the critical band rate.
float Bark(float hz) { return 7 * std::asinh(hz / 650); }
float HzPerBark(float hz) { return std::hypot(hz, 650.0F) / 7; }

float Power(float base, float exponent) {
  return std::exp2(exponent * FastLog2(base));
}

}  // namespace

float CurvePower(const Curve& curve, float hz) {
  hz = std::clamp(hz, kCurveHz.front(), kCurveHz.back());
  size_t above = 1;
  while (kCurveHz[above] < hz) ++above;
  const float place = std::log(hz / kCurveHz[above - 1]) /
                      std::log(kCurveHz[above] / kCurveHz[above - 1]);
  return DbToPower(std::lerp(curve[above - 1], curve[above], place));
}

float QuietLinePower(float hz, float hz_per_line) {
  constexpr float kFullScaleSine = 32768.0F * 32768 * kFrameLines * kFrameLines;
  return kFullScaleSine * DbToPower(-kFullScaleDbSpl) *
         CurvePower(kQuietDbSpl, hz) * hz_per_line / HzPerBark(hz);
}

Masking::Masking(const CoreSetup& setup, const Transform& transform)
    : setup_(setup), transform_(transform) {
  const auto rate_hz = static_cast<float>(setup.sample_rate_hz);
  const float hz_per_line = rate_hz / 2 / kFrameLines;
  const auto centre_hz = [&](const BandTable& table, int band) {
    return static_cast<float>(table.edges[band] + table.edges[band + 1]) *
           rate_hz / 4 / static_cast<float>(table.lines());
  };
  const BandTable& table = setup.tables.long_window;
  const BandTable& short_table = setup.tables.short_window;
  for (int band = 0, short_band = 0; band < table.count; ++band) {
    const float hz = centre_hz(table, band);
    while (short_table.edges[short_band + 1] * rate_hz / 2 / kShortLines <=
           hz) {
      ++short_band;
    }
    const float below =
        Bark(hz) - Bark(centre_hz(table, std::max(band - 1, 0)));
    const float above =
        Bark(centre_hz(table, std::min(band + 1, table.count - 1))) - Bark(hz);
    // Each critical band counts alike, however many lines it has.
    bands_[band] = {
        .quiet_power = QuietLinePower(hz, hz_per_line),
        .importance = CurvePower(kNoiseImportanceDb, hz) * 100 / HzPerBark(hz),
        .from_below = DbToPower(-kUpwardSpreadDbPerBark * below),
        .from_above = DbToPower(-kDownwardSpreadDbPerBark * above),
        .short_band = short_band};
    envelope_ratios_[0][band] = CurvePower(kEnvelopeImportanceDb, hz);
  }
  for (int band = 0; band < short_table.count; ++band) {
    const float hz = centre_hz(short_table, band);
    short_quiet_powers_[band] = QuietLinePower(hz, hz_per_line) / kShortWindows;
    envelope_ratios_[1][band] = CurvePower(kEnvelopeImportanceDb, hz);
  }
  for (int overlap = 0; overlap < kOverlaps; ++overlap) {
    for (int block = 0; block < kShortWindows; ++block) {
      const float* slope =
          &transform.slope(overlap)[block * size_t{kShortLines}];
      block_shares_[overlap][block] =
          Dot(slope, slope, kShortLines) / kFrameLines;
    }
  }
  const float block_ms = 1000 * kShortLines / rate_hz;
  forward_decay_ = DbToPower(-kForwardDecayDbPerMs * block_ms);
  backward_decay_ = DbToPower(-kBackwardDecayDbPerMs * block_ms);
  frame_decay_ = DbToPower(-kFrameDecayDb * 48000 / rate_hz);
}

void Masking::Analyse(const float* samples, ChannelAnalysis& analysis) {
  if (!std::exchange(has_begun_, true)) AddShortWindows(samples);
  analysis.short_lines = next_short_lines_;
  AddShortWindows(samples + kFrameLines);
  Lines mdst;
  transform_.Long(samples, analysis.long_lines, mdst);
  Lines mdct = analysis.long_lines.rising[kKaiserBessel];
  for (int i = 0; i < kFrameLines; ++i) {
    mdct[i] += analysis.long_lines.falling[kKaiserBessel][i];
  }
  const BandRow weights = SpectralWeights(mdct, mdst);
  const std::array<ShortRow, kBlocks> temporal = TemporalWeights();

  const BandTable& table = setup_.tables.long_window;
  for (int overlap = 0; overlap < kOverlaps; ++overlap) {
    ShortRow rising = {};
    ShortRow falling = {};
    for (int block = 0; block < kShortWindows; ++block) {
      const float share = block_shares_[overlap][block];
      for (size_t band = 0; band < rising.size(); ++band) {
        rising[band] += share * temporal[block][band];
        falling[band] += share * temporal[kBlocks - 1 - block][band];
      }
    }
    for (int band = 0; band < table.count; ++band) {
      const int short_band = bands_[band].short_band;
      analysis.rising_weights[overlap][band] =
          weights[band] * rising[short_band];
      analysis.falling_weights[overlap][band] =
          weights[band] * falling[short_band];
    }
  }
  // The same noise has an eighth of the power in the lines of a short window.
  ShortRow sums = {};
  ShortRow widths = {};
  for (int band = 0; band < table.count; ++band) {
    sums[bands_[band].short_band] += weights[band] * Width(table, band);
    widths[bands_[band].short_band] += Width(table, band);
  }
  const float scale = kShortWindows * DbToPower(kShortWeightDb);
  float weight = 0;
  for (int band = 0; band < setup_.short_bands; ++band) {
    if (widths[band] > 0) weight = scale * sums[band] / widths[band];
    for (int window = 0; window < kShortWindows; ++window) {
      analysis.short_weights[window][band] =
          weight * temporal[kShortWindows / 2 + window][band];
    }
  }
}

void Masking::AddShortWindows(const float* samples) {
  Lines mdst;
  transform_.Short(samples, next_short_lines_, mdst);
  std::shift_left(envelopes_.begin(), envelopes_.end(), kShortWindows);
  const BandTable& table = setup_.tables.short_window;
  for (size_t window = 0; window < kShortWindows; ++window) {
    const size_t block = envelopes_.size() - kShortWindows + window;
    ShortRow powers = {};
    ShortRow unused;
    BandPowers(Edges(table, table.count),
               &next_short_lines_[window * kShortLines],
               &mdst[window * kShortLines], powers.data(), unused.data());
    for (size_t band = 0; band < powers.size(); ++band) {
      // The constant keeps silence from decaying into denormals.
      envelopes_[block][band] =
          powers[band] + forward_decay_ * envelopes_[block - 1][band] + 1e-9F;
    }
  }
}

BandRow Masking::SpectralWeights(const Lines& mdct, const Lines& mdst) {
  const BandTable& table = setup_.tables.long_window;
  BandRow powers;
  BandRow magnitudes;
  BandPowers(Edges(table, table.count), mdct.data(), mdst.data(), powers.data(),
             magnitudes.data());
  BandRow spread;
  float from_below = 0;
  for (int band = 0; band < table.count; ++band) {
    // A peak masks less of its band than noise of the same power does.
    const float power = powers[band] + 1e-9F;
    const float flatness =
        (magnitudes[band] * magnitudes[band] + 1e-9F) / power;
    spread[band] = power * Power(flatness, kTonalityExponent) +
                   from_below * bands_[band].from_below;
    from_below = power + from_below * bands_[band].from_below;
  }
  float from_above = 0;
  float loudness = 0;
  for (int band = table.count - 1; band >= 0; --band) {
    from_above *= bands_[band].from_above;
    excitations_[band] =
        spread[band] + from_above + frame_decay_ * excitations_[band];
    from_above += powers[band];
    loudness += powers[band] * Width(table, band) + bands_[band].quiet_power;
  }
  const float scale =
      Power(loudness / kFrameLines / kTypicalPower, -kLoudnessExponent) /
      kTypicalPower;
  BandRow weights;
  for (int band = 0; band < table.count; ++band) {
    const float masker = excitations_[band] + bands_[band].quiet_power;
    weights[band] = scale * bands_[band].importance *
                    Power(masker / kTypicalPower, -kMaskingExponent);
  }
  return weights;
}

std::array<Masking::ShortRow, Masking::kBlocks> Masking::TemporalWeights()
    const {
  std::array<ShortRow, kBlocks> weights = {};
  for (int band = 0; band < setup_.tables.short_window.count; ++band) {
    float masker = 0;
    float mean = 0;
    for (int block = kBlocks - 1; block >= 0; --block) {
      masker = std::max(envelopes_[kShortWindows / 2 + block][band],
                        backward_decay_ * masker);
      weights[block][band] = masker + short_quiet_powers_[band];
      mean +=
          weights[block][band] *
          block_shares_[kKaiserBessel][std::min(block, kBlocks - 1 - block)];
    }
    for (ShortRow& row : weights)
      row[band] = Power(mean / row[band], kTemporalExponent);
  }
  return weights;
}

}  // namespace loudmill::usac::encoding
