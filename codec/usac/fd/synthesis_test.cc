// From a scaled spectrum to samples.

#include <cmath>
#include <numbers>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/dsp/all_pole_filter.h"
#include "codec/dsp/test_signals.h"
#include "codec/dsp/window.h"
#include "codec/spectral/filter_bank.h"
#include "codec/spectral/scale_factor_code.h"
#include "codec/spectral/tns.h"
#include "codec/usac/fd/joint_stereo.h"
#include "codec/usac/fd/test_encoder.h"
#include "codec/usac/fd/time_warp.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac {
namespace {

using dsp::MatchesModel;
using dsp::Noise;
using std::numbers::pi;

const spectral::BandTables& Tables() {
  static const spectral::BandTables tables =
      spectral::MakeBandTables(48000, 1024);
  return tables;
}

spectral::Ics LongIcs(int max_band) {
  return {.bands = &Tables().long_window, .max_band = max_band};
}

TEST(AllPoleFilter, MatchesTheRecursionAtEveryOrder) {
  for (size_t order = 1; order <= dsp::kMaxAllPoleOrder; ++order) {
    std::vector<float> coefficients = Noise(order, order);
    for (float& value : coefficients) value /= order;  // Stable.
    const std::vector<float> input = Noise(dsp::kMaxAllPoleOrder + 64, 5);
    std::vector<double> model(input.begin(), input.end());
    for (size_t n = dsp::kMaxAllPoleOrder; n < model.size(); ++n) {
      for (size_t j = 0; j < order; ++j) {
        model[n] -= coefficients[j] * model[n - 1 - j];
      }
    }
    ForEachSimdTarget([&] {
      std::vector<float> signal = input;
      float* const start = &signal[dsp::kMaxAllPoleOrder];
      dsp::AllPoleFilter(coefficients, start, 64, start);
      EXPECT_TRUE(MatchesModel(signal, model));
    });
  }
}

TEST(Tns, FiltersItsBandsInEitherDirection) {
  BitWriter writer;
  writer.Write(0b10'1, 3);              // Two filters, 4-bit resolution.
  writer.Write(0b010011'0010'1'0, 12);  // 19 bands, order 2, downward.
  writer.Write(0b0011'1110, 8);         // 3 and -2.
  writer.Write(0b001010'0001'0'1, 12);  // 10 bands, order 1, compressed.
  writer.Write(0b100, 3);               // -4.
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader bits(bytes);
  const spectral::Ics ics = LongIcs(45);
  spectral::Tns tns;
  ASSERT_OK(spectral::ParseTns(bits, ics, spectral::TnsSyntax::kUsac, tns));
  EXPECT_EQ(bits.position(), 38U);

  std::vector<float> spectrum = Noise(1024, 1);
  std::vector<double> model(spectrum.begin(), spectrum.end());
  const double k1 = std::sin(3 * pi / 15);
  const double k2 = std::sin(-2 * pi / 17);
  const int top = ics.bands->edges[40];  // TNS goes no higher at this rate.
  for (int i = top - 2; i >= ics.bands->edges[30]; --i) {
    model[i] -= k1 * (1 + k2) * model[i + 1];
    if (i + 2 < top) model[i] -= k2 * model[i + 2];
  }
  for (int i = ics.bands->edges[20] + 1; i < ics.bands->edges[30]; ++i) {
    model[i] -= std::sin(-4 * pi / 17) * model[i - 1];
  }
  spectral::ApplyTns(tns, ics, spectrum);
  EXPECT_TRUE(MatchesModel(spectrum, model));
}

TEST(JointStereo, MidSideTouchesOnlyFlaggedBands) {
  const std::vector<uint8_t> bytes = {0b01'0110'00};  // Bands 1 and 2 of 4.
  ForEachSimdTarget([&] {
    JointStereo stereo(true);
    BitReader bits(bytes);
    ASSERT_OK(stereo.Parse(bits, LongIcs(4), true));
    std::vector<float> left(1024, 5);
    std::vector<float> right(1024, 2);
    stereo.Apply(spectral::WindowShape::kSine, left, right);
    for (int i = 0; i < 1024; ++i) {
      ASSERT_EQ(left[i], i >= 4 && i < 12 ? 7 : 5);
      ASSERT_EQ(right[i], i >= 4 && i < 12 ? 3 : 2);
    }
  });
}

TEST(JointStereo, PredictionCoefficientsAddUpOverFrequencyAndTime) {
  BitWriter writer;
  writer.Write(0b11'1'0'0, 5);  // Prediction in all bands, from the mid, real.
  for (const int step : {-5, 2}) spectral::WriteScaleFactorStep(writer, step);
  writer.Write(0b11'1'0'0'1, 6);  // The same, with delta_code_time.
  for (const int step : {1, -7}) spectral::WriteScaleFactorStep(writer, step);
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader bits(bytes);
  JointStereo stereo(true);
  for (const auto& [independent, low, high] :
       {std::tuple(true, 0.5F, 0.3F), std::tuple(false, 0.4F, 1.0F)}) {
    ASSERT_OK(stereo.Parse(bits, LongIcs(4), independent));
    std::vector<float> left(1024, 1);
    std::vector<float> right(1024, 0);
    stereo.Apply(spectral::WindowShape::kSine, left, right);
    EXPECT_FLOAT_EQ(right[7], 1 + low);
    EXPECT_FLOAT_EQ(right[8], 1 + high);
  }
}

// The MDST estimate of line `i`, from windows mirrored at their ends.
double MdstModel(const MdstFilter& filter, std::span<const double> current,
                 std::span<const double> previous, int i) {
  const auto at = [](std::span<const double> lines, int k) {
    const int size = static_cast<int>(lines.size());
    return lines[k < 0 ? -1 - k : std::min(k, 2 * size - 1 - k)];
  };
  double sum = 0;
  for (int tap = -3; tap <= 3; ++tap) {
    sum += (tap < 0 ? -1 : 1) * filter.current[std::abs(tap)] *
           at(current, i + tap);
    sum += (i % 2 == 0 ? -1 : 1) * filter.previous[std::abs(tap)] *
           at(previous, i + tap);
  }
  return sum;
}

void CheckComplexPrediction(const spectral::Ics& ics, bool from_side) {
  Prediction prediction = {
      .from_side = from_side, .complex = true, .use_previous_frame = true};
  const uint64_t mask = ((uint64_t{1} << ics.max_band) - 1) & ~uint64_t{0x30};
  prediction.mask.fill(mask);
  for (auto& group : prediction.real) group.fill(0.3F);
  for (auto& group : prediction.imaginary) group.fill(-0.7F);
  const std::vector<float> old_left = Noise(1024, 1);
  const std::vector<float> old_right = Noise(1024, 2);
  std::vector<float> left = Noise(1024, 3);
  std::vector<float> right = Noise(1024, 4);

  const double sign = from_side ? -1 : 1;
  const int size = ics.window_lines();
  const auto predicted = [&](int i) {
    return i % size < ics.bands->edges[4] || i % size >= ics.bands->edges[6];
  };
  std::vector<double> downmix(2048);  // The previous frame and this one.
  for (int i = 0; i < 1024; ++i) {
    downmix[i] = (old_left[i] + sign * old_right[i]) / 2;
    downmix[1024 + i] =
        predicted(i) ? left[i] : (left[i] + sign * right[i]) / 2;
  }
  std::vector<double> model_left(left.begin(), left.end());
  std::vector<double> model_right(right.begin(), right.end());
  for (int i = 0; i < 1024; ++i) {
    if (!predicted(i)) continue;
    const double* window = &downmix[1024 + i / size * size];
    const MdstFilter filter = FindMdstFilter(
        ics.sequence,
        i < size ? spectral::WindowShape::kKaiserBessel : ics.shape, ics.shape);
    const double other = right[i] - 0.3 * left[i] +
                         0.7 * MdstModel(filter, {window, window + size},
                                         {window - size, window}, i % size);
    model_left[i] = left[i] + other;
    model_right[i] = sign * (left[i] - other);
  }
  ApplyPrediction(ics, prediction,
                  {spectral::WindowShape::kKaiserBessel, old_left, old_right},
                  left, right);
  EXPECT_TRUE(MatchesModel(left, model_left));
  EXPECT_TRUE(MatchesModel(right, model_right));
}

TEST(Prediction, MatchesItsFormula) {
  spectral::Ics grouped = {.sequence = spectral::WindowSequence::kEightShort,
                           .bands = &Tables().short_window,
                           .max_band = 14};
  grouped.SetGrouping(0b0110011);
  ForEachSimdTarget([&] {
    for (const bool from_side : {false, true}) {
      CheckComplexPrediction(LongIcs(49), from_side);
      CheckComplexPrediction(grouped, from_side);
    }
  });
}

std::span<const float> Slope(spectral::WindowShape shape, size_t length) {
  if (shape == spectral::WindowShape::kSine) return dsp::SineSlope(length);
  return dsp::KbdSlope(length, length > 128 ? 4 : 6);
}

// The window's height at `n` of 2 * `size` samples.
double Height(std::span<const float> rising, std::span<const float> falling,
              int size, int n) {
  const auto slope = n < size ? rising : falling;
  const int length = static_cast<int>(slope.size());
  const int index = std::min(n, 2 * size - 1 - n) - (size - length) / 2;
  if (index < 0) return 0;
  return index < length ? slope[index] : 1;
}

// Adds the windowed inverse MDCT of a spectrum with one line to `out`.
void AddBlock(int size, int line, std::span<const float> rising,
              std::span<const float> falling, double* out) {
  for (int n = 0; n < 2 * size; ++n) {
    out[n] += Height(rising, falling, size, n) / size *
              std::cos(pi / size * (n + 0.5 + size / 2.0) * (line + 0.5));
  }
}

TEST(FilterBank, MatchesWindowedOverlapAddThroughEverySequence) {
  using enum spectral::WindowSequence;
  const std::vector<spectral::WindowSequence> sequences = {
      kOnlyLong,   kOnlyLong, kLongStart, kEightShort, kEightShort, kStopStart,
      kEightShort, kLongStop, kLongStart, kLongStop,   kOnlyLong};
  for (const int length : {1024, 768}) {
    const int eighth = length / 8;
    spectral::FilterBank bank(length);
    std::vector<float> out(sequences.size() * length);
    std::vector<double> model(out.size() + length);
    for (size_t frame = 0; frame < sequences.size(); ++frame) {
      const spectral::Ics ics = {
          .sequence = sequences[frame],
          .shape = static_cast<spectral::WindowShape>(frame % 3 % 2)};
      auto rising =
          Slope(bank.shape(), ics.starts_with_short_slope() ? eighth : length);
      const auto falling =
          Slope(ics.shape, ics.ends_with_short_slope() ? eighth : length);
      const int size = ics.is_short() ? eighth : length;
      std::vector<float> spectrum(length);
      for (int at = 0; at < length; at += size) {
        const int line = (at / 7 + 13 * static_cast<int>(frame)) % size;
        spectrum[at + line] = 1;
        AddBlock(size, line, rising, falling,
                 &model[frame * length + (length - size) / 2 + at]);
        rising = falling;
      }
      bank.Synthesize(ics, spectrum,
                      std::span(out).subspan(frame * length, length));
    }
    model.resize(out.size());
    EXPECT_TRUE(MatchesModel(out, model));
  }
}

TEST(TimeWarp, WithoutWarpIsThePlainBankHalfAFrameLater) {
  using enum spectral::WindowSequence;
  spectral::FilterBank plain_bank(1024);
  spectral::FilterBank warped_bank(1024);
  TimeWarp warp(1024);
  std::vector<double> model(512);
  std::vector<float> warped;
  for (const auto sequence :
       {kOnlyLong, kLongStart, kEightShort, kStopStart, kLongStop, kOnlyLong}) {
    const std::vector<float> spectrum = Noise(1024, model.size());
    std::vector<float> out(1024);
    plain_bank.Synthesize({.sequence = sequence}, spectrum, out);
    model.insert(model.end(), out.begin(), out.end());
    warp.Synthesize({.sequence = sequence}, NoWarp(), spectrum, warped_bank,
                    out);
    warped.insert(warped.end(), out.begin(), out.end());
  }
  model.resize(warped.size());
  EXPECT_TRUE(MatchesModel(warped, model));
}

// A steady rise gives each block the same contour, so one line becomes a tone
// that glides as the pitch does.
TEST(TimeWarp, OneLineFollowsThePitch) {
  WarpRatios ratios;
  ratios.fill(176.0F / 175);
  spectral::FilterBank bank(1024);
  TimeWarp warp(1024);
  std::vector<float> out(size_t{6} * 1024);
  for (size_t frame = 0; frame < 6; ++frame) {
    std::vector<float> spectrum(1024);
    spectrum[200] = frame == 3 ? 1 : 0;
    warp.Synthesize({}, ratios, spectrum, bank,
                    std::span(out).subspan(1024 * frame, 1024));
  }
  const auto crossings = [&](size_t start) {
    double count = 0;
    for (size_t i = start; i < start + 512; ++i)
      count += out[i] * out[i + 1] < 0 ? 1 : 0;
    return count;
  };
  const double first_half = crossings(size_t{4} * 1024);
  const double second_half = crossings(size_t{4} * 1024 + 512);
  EXPECT_NEAR(first_half + second_half, 200.5, 1);
  EXPECT_NEAR(second_half / first_half, std::pow(176.0 / 175, 8), 0.015);
}

}  // namespace
}  // namespace loudmill::usac
