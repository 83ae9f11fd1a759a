#include <cmath>
#include <cstddef>
#include <numbers>
#include <span>
#include <vector>

#include "codec/dsp/fft.h"
#include "codec/dsp/mdct.h"
#include "codec/dsp/test_signals.h"
#include "codec/dsp/transpose.h"
#include "codec/dsp/window.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill::dsp {
namespace {

constexpr double kPi = std::numbers::pi;

// Every 2^a and 3 * 2^a in a range that starts at a power of two.
std::vector<int> Sizes(int smallest, int largest) {
  std::vector<int> sizes;
  for (int size = smallest; size <= largest; size *= 2) {
    sizes.push_back(size);
    if (size < largest) sizes.push_back(size / 2 * 3);
    if (size >= 4 && size < largest) sizes.push_back(size / 4 * 5);
    if (size >= 8 && size < largest) sizes.push_back(size / 8 * 15);
  }
  return sizes;
}

// The DFT of each column. Real parts fill the first half, in and out.
std::vector<double> ModelDft(const std::vector<float>& in, int size,
                             int columns) {
  const int imaginary = size * columns;
  std::vector<double> out(in.size());
  for (int k = 0; k < size; ++k) {
    for (int n = 0; n < size; ++n) {
      const double cosine = std::cos(2 * kPi * n * k / size);
      const double sine = std::sin(2 * kPi * n * k / size);
      for (int column = 0; column < columns; ++column) {
        const double re = in[n * columns + column];
        const double im = in[n * columns + column + imaginary];
        out[k * columns + column] += re * cosine + im * sine;
        out[k * columns + column + imaginary] += im * cosine - re * sine;
      }
    }
  }
  return out;
}

// scale * sum of in[k] cos(pi / N (n + 1/2 + shift) (k + 1/2)).
std::vector<double> ModelCosineSum(const std::vector<float>& in, int shift,
                                   double scale) {
  const int size = static_cast<int>(in.size());
  std::vector<double> out(size);
  for (int n = 0; n < size; ++n) {
    for (int k = 0; k < size; ++k) {
      out[n] +=
          scale * in[k] * std::cos(kPi / size * (n + 0.5 + shift) * (k + 0.5));
    }
  }
  return out;
}

TEST(Fft, MatchesTheDefinitionAtEverySize) {
  for (const int size : Sizes(2, Fft::kMaxSize)) {
    const std::vector<float> in = Noise(size_t{2} * size, size);
    const std::vector<double> model = ModelDft(in, size, 1);
    ForEachSimdTarget([&] {
      std::vector<float> out(in.size());
      Fft::OfSize(size).Transform({in.data(), &in[size]},
                                  {out.data(), &out[size]});
      EXPECT_TRUE(MatchesModel(out, model)) << size;
    });
  }
}

TEST(Fft, TransformsEachColumn) {
  for (const int size : Sizes(2, 128)) {
    const size_t count = size * Fft::kBatchColumns;
    const std::vector<float> in = Noise(2 * count, size);
    const std::vector<double> model = ModelDft(in, size, Fft::kBatchColumns);
    ForEachSimdTarget([&] {
      std::vector<float> out(in.size());
      Fft::OfSize(size).TransformColumns({in.data(), &in[count]},
                                         {out.data(), &out[count]});
      EXPECT_TRUE(MatchesModel(out, model)) << size;
    });
  }
}

TEST(Mdct, Dct4MatchesTheDefinitionInPlace) {
  for (const int size : Sizes(Mdct::kMinSize, Mdct::kMaxSize)) {
    const std::vector<float> in = Noise(size, size);
    const std::vector<double> model = ModelCosineSum(in, 0, 0.25);
    ForEachSimdTarget([&] {
      std::vector<float> values = in;
      Mdct::OfSize(size).Dct4(values, 0.25F, values);
      EXPECT_TRUE(MatchesModel(values, model)) << size;
    });
  }
}

TEST(Mdct, InverseGivesTheMiddleOfTheDefinition) {
  for (const int size : Sizes(Mdct::kMinSize, Mdct::kMaxSize)) {
    const std::vector<float> spectrum = Noise(size, size);
    const std::vector<double> model = ModelCosineSum(spectrum, size, 0.5);
    ForEachSimdTarget([&] {
      std::vector<float> folded(size);
      Mdct::OfSize(size).Inverse(spectrum, 0.5F, folded);
      EXPECT_TRUE(MatchesModel(folded, model)) << size;
    });
  }
}

TEST(TransposeMatrix, SwapsRowsAndColumnsWithinTheirStrides) {
  const std::vector<float> in = Noise(size_t{32} * 50, 1);
  std::vector<float> model(size_t{48} * 35);
  for (size_t row = 0; row < 32; ++row) {
    for (size_t column = 0; column < 48; ++column) {
      model[column * 35 + row] = in[row * 50 + column];
    }
  }
  ForEachSimdTarget([&] {
    std::vector<float> out(model.size());
    TransposeMatrix(in.data(), 50, 32, 48, out.data(), 35);
    EXPECT_EQ(out, model);
  });
}

TEST(Window, SlopesRiseAndKeepPower) {
  for (const size_t length : {96, 128, 192, 256, 768, 1024}) {
    for (const auto slope :
         {SineSlope(length), KbdSlope(length, 4), KbdSlope(length, 6)}) {
      ASSERT_EQ(slope.size(), length);
      for (size_t n = 1; n < length; ++n) {
        ASSERT_GE(slope[n], slope[n - 1]);
        ASSERT_NEAR(std::hypot(slope[n], slope[length - 1 - n]), 1, 2e-7);
      }
    }
  }
}

TEST(Window, MatchesTheWindowsOfAac) {
  EXPECT_NEAR(SineSlope(1024)[0], 0.00076699032, 1e-10);
  EXPECT_NEAR(KbdSlope(1024, 4)[0], 0.00029256153, 1e-10);
  EXPECT_NEAR(KbdSlope(128, 6)[0], 0.00004379570, 1e-10);
}

TEST(Window, IsComputedOnce) {
  EXPECT_EQ(KbdSlope(128, 6).data(), KbdSlope(128, 6).data());
  EXPECT_NE(KbdSlope(128, 6).data(), KbdSlope(128, 4).data());
}

// The window of a block whose edge is `inside` samples behind the sample.
double WindowAt(std::span<const float> slope, int inside) {
  const int length = static_cast<int>(slope.size());
  const int at = inside + length / 2;
  if (at < 0) return 0;
  return at < length ? slope[at] : 1;
}

// The forward MDCT of the block of `size` samples at `start`.
std::vector<float> ModelMdct(const std::vector<float>& signal, int start,
                             int size, std::span<const float> slope) {
  std::vector<float> spectrum(size);
  for (int k = 0; k < size; ++k) {
    double sum = 0;
    for (int n = -size / 2; n < size + size / 2; ++n) {
      sum += signal[start + n] * WindowAt(slope, n) *
             WindowAt(slope, size - 1 - n) *
             std::cos(kPi / size * (n + 0.5 + size) * (k + 0.5));
    }
    spectrum[k] = static_cast<float>(2 * sum);
  }
  return spectrum;
}

TEST(OverlapAdd, CancelsAliasingBetweenBlocksOfAnySize) {
  struct Case {
    int earlier;
    int later;
    std::span<const float> slope;
  };
  const std::vector<float> signal = Noise(1024, 1);
  constexpr int kBoundary = 512;
  for (const Case& test :
       {Case{128, 128, KbdSlope(128, 6)}, Case{256, 96, SineSlope(96)},
        Case{48, 192, SineSlope(42)}, Case{64, 64, {}}}) {
    const std::vector<float> earlier =
        ModelMdct(signal, kBoundary - test.earlier, test.earlier, test.slope);
    const std::vector<float> later =
        ModelMdct(signal, kBoundary, test.later, test.slope);
    const auto invert = [](std::vector<float> values) {
      Mdct::OfSize(values.size())
          .Inverse(values, 1 / static_cast<float>(values.size()), values);
      return values;
    };
    ForEachSimdTarget([&] {
      const std::vector<float> first = invert(earlier);
      const std::vector<float> second = invert(later);
      std::vector<float> out((test.earlier + test.later) / 2);
      OverlapAdd(std::span(first).last(test.earlier / 2),
                 std::span(second).first(test.later / 2), test.slope, out);
      EXPECT_TRUE(MatchesModel(
          out,
          std::span(signal).subspan(kBoundary - test.earlier / 2, out.size())));
    });
  }
}

}  // namespace
}  // namespace loudmill::dsp
