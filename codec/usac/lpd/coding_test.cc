// The lattice, LPC filters, pulses and lags, from bits.

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <random>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/dsp/line_spectrum.h"
#include "codec/usac/lpd/acelp.h"
#include "codec/usac/lpd/lattice.h"
#include "codec/usac/lpd/lpc.h"
#include "codec/usac/lpd/lpd_frame.h"
#include "codec/usac/lpd/tables.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac {
namespace {

// Fields as {value, width in bits}.
using Fields = std::vector<std::pair<uint32_t, int>>;

std::vector<uint8_t> Pack(const Fields& fields) {
  BitWriter bits;
  for (const auto& [value, width] : fields) bits.Write(value, width);
  return bits.Finish();
}

LatticePoint Point(int codebook, const Fields& fields) {
  const std::vector<uint8_t> bytes = Pack(fields);
  BitReader bits(bytes);
  return ReadLatticePoint(bits, codebook).value();
}

bool IsInRe8(const LatticePoint& point) {
  return std::reduce(point.begin(), point.end()) % 4 == 0 &&
         std::ranges::all_of(point,
                             [&](int x) { return (x - point[0]) % 2 == 0; });
}

TEST(Lattice, BaseCodebooksHoldDistinctPointsOfRe8) {
  EXPECT_EQ(Point(2, {{0, 8}}), (LatticePoint{1, 1, 1, 1, 1, 1, 1, 1}));
  EXPECT_EQ(Point(2, {{128, 8}}), (LatticePoint{2, 2}));
  EXPECT_EQ(Point(4, {{65535, 16}}), (LatticePoint{0, 0, 0, 0, 0, 0, 0, -20}));
  std::vector<LatticePoint> points;
  for (uint32_t i = 0; i < 4096; ++i) {
    points.push_back(Point(3, {{i, 12}}));
    points.push_back(Point(4, {{16 * i + i % 16, 16}}));
  }
  EXPECT_TRUE(std::ranges::all_of(points, IsInRe8));
  std::ranges::sort(points);
  EXPECT_TRUE(std::ranges::adjacent_find(points) == points.end());
}

TEST(Lattice, AVoronoiExtensionAddsEveryShortOffsetOnce) {
  std::vector<LatticePoint> offsets;
  for (uint32_t k = 0; k < 256; ++k) {
    LatticePoint offset = Point(5, {{0, 12}, {k, 8}});
    for (int& x : offset) x -= 2;  // Twice the base point.
    EXPECT_TRUE(IsInRe8(offset));
    offset[0] -= 2;  // From the cell's centre, within the covering radius.
    EXPECT_LE(
        std::inner_product(offset.begin(), offset.end(), offset.begin(), 0),
        16);
    offsets.push_back(offset);
  }
  std::ranges::sort(offsets);
  EXPECT_TRUE(std::ranges::adjacent_find(offsets) == offsets.end());
  BitReader bits;
  EXPECT_TRUE(FailsWith(ReadLatticePoint(bits, 37),
                        absl::StatusCode::kInvalidArgument, "codebook 37"));
}

TEST(Lpc, RefinesACodebookEntryByItsSpacing) {
  const std::vector<uint8_t> bytes = Pack({
      {7, 8},
      {0b00'11, 4},
      {0b110, 3},  // LPC4: entry 7; codebooks 2 and 0;
      {0, 8},      // all ones.
      {1, 1},
      {0b11'11, 4},
      {0b110'110, 6},  // LPC2: the same as LPC4.
      {0b11, 2},       // LPC1: half way from LPC0.
  });
  BitReader bits(bytes);
  std::array<Lsf, 5> lsfs = {FlatLsf()};
  ASSERT_OK(ParseLpcData(bits, {.lpc1 = true, .lpc2 = true}, lsfs));
  EXPECT_EQ(bits.position(), 36U);
  const Lsf& entry = kLsfCodebook[7];
  for (size_t i = 0; i < kLpcOrder; ++i) {
    const double below = entry[i] - (i == 0 ? 0 : entry[i - 1]);
    const double step =
        i < 8 ? 0.15 * std::sqrt(below * (entry[i + 1] - entry[i])) : 0;
    EXPECT_NEAR(lsfs[4][i], entry[i] + step, 0.01);
    EXPECT_NEAR(lsfs[1][i], (lsfs[0][i] + lsfs[4][i]) / 2, 0.01);
  }
}

TEST(Lpc, LineFrequenciesAreRootsOfTheSumAndDifferencePolynomials) {
  ForEachSimdTarget([] {
    const Lsf& lsf = kLsfCodebook[100];
    const Lpc lpc = dsp::LspToLpc(ToLsp(lsf));
    for (size_t i = 0; i < kLpcOrder; ++i) {
      const std::complex<double> z =
          std::polar(1.0, std::numbers::pi * lsf[i] / 6400);
      std::complex<double> a = 1;
      for (int k = 1; k <= 16; ++k) a += double{lpc[k - 1]} * std::pow(z, -k);
      const double sign = i % 2 == 0 ? 1 : -1;
      EXPECT_LT(std::abs(a + sign * std::pow(z, -17) * std::conj(a)), 1e-3);
    }
  });
}

std::array<int, kSubframeLength> Code(int core_mode, const Fields& fields) {
  const std::vector<uint8_t> bytes = Pack(fields);
  BitReader bits(bytes);
  const Pulses pulses = ReadPulses(bits, core_mode);
  std::array<int, kSubframeLength> code = {};
  for (size_t i = 0; i < pulses.count; ++i)
    code[pulses.items[i].position] += pulses.items[i].sign;
  return code;
}

TEST(Pulses, OrderCarriesTheSecondSign) {
  const auto code = Code(
      1,
      {{0b0'0010'0101, 9}, {0b0'0101'0010, 9}, {0b1'0011, 5}, {0b0'1111, 5}});
  std::array<int, kSubframeLength> expected = {};
  expected[4 * 2] = expected[4 * 5] = expected[4 * 5 + 1] =
      expected[4 * 15 + 3] = 1;
  expected[4 * 2 + 1] = expected[4 * 3 + 2] = -1;
  EXPECT_EQ(code, expected);
}

TEST(Pulses, EveryModeHasItsSizeAndSharesPulsesAmongTracks) {
  constexpr std::array<size_t, 8> kBits = {20, 28, 36, 44, 52, 64, 12, 16};
  constexpr std::array<size_t, 8> kPulses = {4, 6, 8, 10, 12, 16, 2, 3};
  std::mt19937 random(1);
  for (int round = 0; round < 800; ++round) {
    const int mode = round % 8;
    const std::vector<uint8_t> bytes = Pack({{random(), 32}, {random(), 32}});
    BitReader bits(bytes);
    const Pulses pulses = ReadPulses(bits, mode);
    ASSERT_EQ(bits.position(), kBits[mode]);
    ASSERT_EQ(pulses.count, kPulses[mode]);
    std::array<size_t, 4> on_track = {};
    for (size_t i = 0; i < pulses.count; ++i) {
      ASSERT_LT(pulses.items[i].position, kSubframeLength);
      ++on_track[pulses.items[i].position % 4];
    }
    ASSERT_EQ(std::ranges::max(on_track), (pulses.count + 3) / 4);
  }
}

TEST(Acelp, LagsRiseThroughTheWholeRangeOfEachRate) {
  for (const uint32_t rate_hz : {6000, 12800, 24000}) {
    const PitchRange pitch(rate_hz);
    std::vector<int> lags;
    for (uint32_t index = 0; index < 512; ++index) {
      const std::vector<uint8_t> bytes = Pack({{index, 11}});
      BitReader bits(bytes);
      AcelpBlock block;
      ParseAcelp(bits, 0, pitch, 3, block);
      lags.push_back(block.subframes[0].lag_quarters);
      ASSERT_EQ(block.subframes[1].lag_quarters / 4,
                std::clamp(lags.back() / 4 - 8, pitch.min, pitch.max - 15));
    }
    EXPECT_EQ(lags.front(), 4 * pitch.min);
    EXPECT_TRUE(std::ranges::is_sorted(lags));
    if (rate_hz >= 12800) EXPECT_EQ(lags.back(), 4 * pitch.max);
  }
}

TEST(LpdFrame, RefusesReservedModesAndImpossibleRates) {
  const auto parse = [](uint32_t lpd_mode, uint32_t rate_hz) {
    const std::vector<uint8_t> bytes = Pack({{lpd_mode, 8}});
    BitReader bits(bytes);
    ArithmeticDecoder arithmetic;
    LpdFrame frame;
    return ParseLpdFrame(bits, {1024, PitchRange(rate_hz)}, true, arithmetic,
                         frame);
  };
  constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;
  EXPECT_OK(parse(0, 12800));
  EXPECT_TRUE(FailsWith(parse(26, 12800), kInvalid, "lpd_mode"));
  EXPECT_TRUE(FailsWith(parse(0, 4000), kInvalid, "sample rate"));
  EXPECT_TRUE(FailsWith(parse(0, 96000), kInvalid, "sample rate"));
}

}  // namespace
}  // namespace loudmill::usac
