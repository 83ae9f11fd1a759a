// From bits to a scaled spectrum.

#include <cmath>
#include <random>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/dsp/test_signals.h"
#include "codec/spectral/scale_factor_code.h"
#include "codec/usac/fd/arithmetic_decoder.h"
#include "codec/usac/fd/noise_filling.h"
#include "codec/usac/fd/test_encoder.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac {
namespace {

using dsp::MatchesModel;
constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;

TEST(Bands, EveryTableTilesItsWindowInFours) {
  for (const uint32_t rate :
       {1, 8000, 12800, 22050, 34150, 44100, 48000, 64000, 96000, 768000}) {
    for (const int length : {768, 960, 1024}) {
      const spectral::BandTables tables =
          spectral::MakeBandTables(rate, length);
      EXPECT_EQ(tables.long_window.lines(), length);
      EXPECT_EQ(tables.short_window.lines(), length / 8);
      for (const spectral::BandTable& table :
           {tables.long_window, tables.short_window}) {
        for (int band = 0; band < table.count; ++band) {
          EXPECT_LT(table.edges[band], table.edges[band + 1]);
          EXPECT_EQ(table.edges[band] % 4, 0);
        }
      }
    }
  }
  EXPECT_EQ(spectral::MakeBandTables(48000, 1024).long_window.count, 49);
  EXPECT_EQ(spectral::MakeBandTables(32000, 768).long_window.count, 43);
}

TEST(Ics, ReadsGroupsAndStopStartWindows) {
  const spectral::BandTables tables = spectral::MakeBandTables(48000, 1024);
  BitWriter writer;
  writer.Write(0b10'1'0101'1100101, 14);  // Short, KBD, 5 bands, grouping.
  writer.Write(0b01'0'110001, 9);         // Start, sine, 49 bands.
  writer.Write(0b00'0'110010, 9);         // One band too many.
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader bits(bytes);
  ASSERT_OK_AND_ASSIGN(spectral::Ics ics,
                       spectral::ParseIcs(bits, tables, false));
  EXPECT_EQ(ics.shape, spectral::WindowShape::kKaiserBessel);
  EXPECT_EQ(ics.coded_lines(), 20);
  EXPECT_EQ(ics.group_starts, (std::array<uint8_t, 9>{0, 3, 4, 6, 8}));
  ASSERT_OK_AND_ASSIGN(ics, spectral::ParseIcs(bits, tables, true));
  EXPECT_EQ(ics.sequence, spectral::WindowSequence::kStopStart);
  EXPECT_TRUE(
      FailsWith(spectral::ParseIcs(bits, tables, false), kInvalid, "max_sfb"));
}

TEST(ScaleFactors, EveryCodewordDecodesBeforeEveryOther) {
  BitWriter writer;
  for (int i = 0; i < 121 * 121; ++i) {
    spectral::WriteScaleFactorStep(writer, i / 121 - 60);
    spectral::WriteScaleFactorStep(writer, i % 121 - 60);
  }
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader bits(bytes);
  for (int i = 0; i < 121 * 121; ++i) {
    ASSERT_EQ(spectral::ReadScaleFactorStep(bits), i / 121 - 60);
    ASSERT_EQ(spectral::ReadScaleFactorStep(bits), i % 121 - 60);
  }
}

TEST(ScaleFactors, StartAtTheGlobalGainAndStayInRange) {
  BitWriter writer;
  for (const int step : {7, -60}) spectral::WriteScaleFactorStep(writer, step);
  const std::vector<uint8_t> bytes = writer.Finish();
  const spectral::Ics ics = {.max_band = 3};
  spectral::ScaleFactors factors = {};
  BitReader bits(bytes);
  ASSERT_OK(spectral::ParseScaleFactors(bits, ics, 100, factors));
  EXPECT_EQ(factors[0], (spectral::ScaleFactors::value_type{100, 107, 47}));
  for (const int gain : {250, 20}) {
    bits.Seek(0);
    EXPECT_TRUE(FailsWith(spectral::ParseScaleFactors(bits, ics, gain, factors),
                          kInvalid, "outside 0 to 255"));
  }
}

// Magnitudes that fall with frequency from `peak`, and end in zeros.
std::vector<int> RandomLines(size_t count, double peak, std::mt19937& random) {
  std::vector<int> lines(count);
  for (size_t i = 0; i < count * 7 / 8; ++i) {
    const double limit = std::pow(peak, 1 - static_cast<double>(i) / count);
    const int magnitude = random() % static_cast<int>(limit + 1);
    lines[i] = random() % 2 == 0 ? magnitude : -magnitude;
  }
  return lines;
}

TEST(ArithmeticDecoder, UndoesThePlainEncoderAcrossWindowLengths) {
  std::mt19937 random(1);
  const std::vector<size_t> lengths = {1024, 1024, 128, 128, 512, 256, 1024};
  BitWriter writer;
  ArithmeticEncoder encoder(writer);
  std::vector<std::vector<int>> windows;
  std::vector<size_t> ends;
  for (size_t i = 0; i < 4 * lengths.size(); ++i) {
    const size_t length = lengths[i % lengths.size()];
    const double peak = std::array{1, 3, 40, 8191}[i % 4];
    windows.push_back(RandomLines(length - i % 3 * 20, peak, random));
    encoder.Encode(windows.back(), length, i % 5 != 0);
    ends.push_back(writer.position());
  }
  const std::vector<uint8_t> bytes = writer.Finish();

  ForEachSimdTarget([&] {
    for (const Quantiser quantiser :
         {Quantiser::kLinear, Quantiser::kPowerLaw}) {
      BitReader bits(bytes);
      ArithmeticDecoder decoder;
      for (size_t i = 0; i < windows.size(); ++i) {
        std::vector<float> lines(lengths[i % lengths.size()], 99);
        ASSERT_OK(decoder.Decode(bits, windows[i].size(), quantiser, lines));
        ASSERT_EQ(bits.position(), ends[i]);
        std::vector<double> model(lines.size());
        for (size_t k = 0; k < windows[i].size(); ++k) {
          model[k] = windows[i][k];
          if (quantiser == Quantiser::kPowerLaw) {
            model[k] *= std::cbrt(std::abs(model[k]));
          }
        }
        ASSERT_TRUE(MatchesModel(lines, model));
      }
    }
  });
}

TEST(ArithmeticDecoder, RefusesEndlessEscapes) {
  BitReader bits;  // Zeros, which select the escape symbol.
  std::vector<float> lines(1024);
  EXPECT_TRUE(FailsWith(
      ArithmeticDecoder().Decode(bits, 1024, Quantiser::kLinear, lines),
      kInvalid, "escapes"));
}

int RandomSign(uint32_t& seed) {
  seed = seed * 69069 + 5;
  return (seed & 0x10000) != 0 ? -1 : 1;
}

TEST(NoiseGenerator, FollowsTheRecurrencePastAWholeCycle) {
  ForEachSimdTarget([] {
    for (uint32_t seed : {0U, 0x3039U, 0xfedcba98U}) {
      NoiseGenerator noise(seed);
      for (size_t count = 820; count <= 1024; ++count) {
        std::vector<float> lines(count);
        for (size_t i = 0; i < count; i += 7) lines[i] = 3;
        std::vector<float> model = lines;
        for (float& line : model) line = line == 0 ? RandomSign(seed) : line;
        noise.FillZeros(1, lines);
        ASSERT_EQ(lines, model);
      }
    }
  });
}

std::vector<double> FillAndScaleModel(const spectral::Ics& ics,
                                      const spectral::ScaleFactors& factors,
                                      const std::vector<float>& quantised,
                                      uint32_t seed) {
  std::vector<double> model(quantised.size());
  for (int group = 0; group < ics.group_count; ++group) {
    for (int band = 0; band < ics.max_band; ++band) {
      std::vector<int> lines;
      bool all_zero = true;
      for (int w = ics.group_starts[group]; w < ics.group_starts[group + 1];
           ++w) {
        for (int i = ics.bands->edges[band]; i < ics.bands->edges[band + 1];
             ++i) {
          lines.push_back(w * ics.window_lines() + i);
          all_zero &= quantised[lines.back()] == 0;
        }
      }
      const bool noisy = ics.bands->edges[band] >= (ics.is_short() ? 20 : 160);
      const int factor = factors[group][band] + (all_zero ? 9 - 16 : 0);
      for (const int i : lines) {
        model[i] = noisy && quantised[i] == 0
                       ? RandomSign(seed) * std::exp2((5 - 14) / 3.0)
                       : quantised[i];
        model[i] *= std::exp2((factor - 100) / 4.0);
      }
    }
  }
  return model;
}

TEST(NoiseFilling, MatchesItsFormulaOnLongAndGroupedWindows) {
  const spectral::BandTables tables = spectral::MakeBandTables(48000, 1024);
  spectral::Ics grouped = {.sequence = spectral::WindowSequence::kEightShort,
                           .bands = &tables.short_window,
                           .max_band = 12};
  grouped.SetGrouping(0b1001101);
  for (const spectral::Ics& ics :
       {spectral::Ics{.bands = &tables.long_window, .max_band = 44}, grouped}) {
    std::mt19937 random(2);
    spectral::ScaleFactors factors;
    for (auto& group : factors) {
      for (uint8_t& factor : group) factor = 96 + random() % 9;
    }
    std::vector<float> quantised(1024);
    for (int i = 0; i < 1024; ++i) {
      const bool coded = i % ics.window_lines() < ics.coded_lines();
      if (coded && random() % 25 == 0) quantised[i] = -1;
    }
    ForEachSimdTarget([&] {
      std::vector<float> spectrum = quantised;
      NoiseGenerator noise(77);
      FillAndScaleBands(ics, factors, {.level = 5, .offset = 9}, noise,
                        spectrum);
      EXPECT_TRUE(MatchesModel(spectrum,
                               FillAndScaleModel(ics, factors, quantised, 77)));
    });
  }
}

}  // namespace
}  // namespace loudmill::usac
