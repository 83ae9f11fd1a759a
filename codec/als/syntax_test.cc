// Each way of coding values against a plain model of its encoder.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <random>
#include <string>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/als/bgmc.h"
#include "codec/als/bgmc_tables.h"
#include "codec/als/float_decoder.h"
#include "codec/als/inter_channel.h"
#include "codec/als/rice.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Values = std::vector<int32_t>;

void WriteModelRice(BitWriter& bits, int32_t value, int parameter) {
  const uint32_t magnitude = value < 0 ? ~value : value;
  const uint32_t run = parameter == 0 ? 2 * magnitude + (value < 0 ? 1 : 0)
                                      : magnitude >> (parameter - 1);
  for (uint32_t i = 0; i < run; ++i) bits.WriteFlag(true);
  bits.WriteFlag(false);
  if (parameter == 0) return;
  bits.WriteFlag(value >= 0);
  bits.Write(magnitude, parameter - 1);
}

TEST(Rice, ReadsEveryParameterWithShortAndLongRuns) {
  std::mt19937 random(1);
  for (int parameter = 0; parameter <= kMaxRiceParameter; ++parameter) {
    Values values(203);
    BitWriter writer;
    writer.Write(0, 3);
    for (int32_t& value : values) {
      const int width = std::min(parameter + (random() % 16 == 0 ? 8 : 2), 32);
      value = static_cast<int32_t>(random()) >> (32 - width);
      WriteModelRice(writer, value, parameter);
    }
    const size_t end = writer.position();
    const std::vector<uint8_t> bytes = writer.Finish();
    ForEachSimdTarget([&] {
      BitReader bits(bytes);
      bits.Skip(3);
      Values read(values.size());
      read[0] = ReadRice(bits, parameter);
      ReadRiceRun(bits, parameter, std::span(read).subspan(1));
      EXPECT_EQ(read, values) << parameter;
      EXPECT_EQ(bits.position(), end);
    });
  }
}

TEST(Rice, AnEndlessRunOverruns) {
  const std::vector<uint8_t> ones(100, 0xFF);
  BitReader bits(ones);
  Values values(20);
  ReadRiceRun(bits, 4, values);
  EXPECT_TRUE(bits.overrun());
}

// An arithmetic coder that widens its range one bit at a time.
class ModelArithmeticCoder {
 public:
  explicit ModelArithmeticCoder(BitWriter& bits) : bits_(bits) {}

  void Write(const BgmcTable& table, int first_symbol, int count) {
    const auto* from = table.frequencies.data() + first_symbol;
    const uint64_t top =
        std::accumulate(from, table.frequencies.data() + table.symbol_count, 0);
    const uint64_t bottom = top - std::accumulate(from, from + count, 0);
    const uint64_t range = end_ - low_;
    end_ = low_ + (range * top >> 14);
    low_ += range * bottom >> 14;
    for (;; low_ *= 2, end_ *= 2) {
      uint64_t drop = 0;
      if (end_ <= 2 * kQuarter || low_ >= 2 * kQuarter) {
        drop = low_ >= 2 * kQuarter ? 2 * kQuarter : 0;
        Settle(drop != 0);
      } else if (low_ >= kQuarter && end_ <= 3 * kQuarter) {
        drop = kQuarter;
        ++pending_;
      } else {
        return;
      }
      low_ -= drop;
      end_ -= drop;
    }
  }
  void Finish() {
    ++pending_;
    Settle(low_ >= kQuarter);
  }

 private:
  static constexpr uint64_t kQuarter = 1 << 16;

  void Settle(bool bit) {
    bits_.WriteFlag(bit);
    for (; pending_ > 0; --pending_) bits_.WriteFlag(!bit);
  }

  BitWriter& bits_;
  uint64_t low_ = 0;
  uint64_t end_ = 4 * kQuarter;
  int pending_ = 0;
};

// For a block of 512, which gives up to three top bits to the arithmetic code.
void WriteModelBgmc(BitWriter& bits, const Values& values, int parameter) {
  const BgmcTable& table = kBgmcTables[parameter % 16];
  const int top_bits = std::min(parameter / 16, 3);
  const int low_bits = parameter / 16 - top_bits;
  const int merged = 1 << (5 - top_bits);
  const int tail = table.symbol_count / merged / 2;
  const int escape = table.escapes[5 - top_bits];
  ModelArithmeticCoder coder(bits);
  for (const int32_t value : values) {
    const int top = value >> low_bits;
    int symbol = top < 0 ? -2 * top - 1 : 2 * top;
    symbol =
        std::abs(top) >= tail ? escape : symbol + (symbol >= escape ? 1 : 0);
    coder.Write(table, symbol * merged, merged);
  }
  coder.Finish();
  for (const int32_t value : values) {
    if (std::abs(value >> low_bits) < tail) {
      bits.Write(value, low_bits);
    } else {
      WriteModelRice(bits,
                     value - (value >= 0 ? tail : 1 - tail) * (1 << low_bits),
                     parameter / 16);
    }
  }
}

TEST(Bgmc, ReadsEveryTableAndItsTails) {
  std::mt19937 random(4);
  for (int parameter = 0; parameter < 24 * 16; parameter += 7) {
    Values values(512);
    for (int32_t& value : values) {
      value = static_cast<int32_t>(random()) >>
              (31 - parameter / 16 - random() % 5);
    }
    BitWriter writer;
    WriteModelBgmc(writer, values, parameter);
    const size_t end = writer.position();
    const std::vector<uint8_t> bytes = writer.Finish();
    ForEachSimdTarget([&] {
      BitReader bits(bytes);
      Values read(values.size());
      ReadBgmc(bits, {&parameter, 1}, 0, read);
      EXPECT_EQ(read, values) << parameter;
      EXPECT_EQ(bits.position(), end);
    });
  }
}

TEST(InterChannel, RefusesACircleOfMasters) {
  // Twice: a reference to the other channel, three gains, and stop_flag.
  BitWriter writer;
  for (const uint32_t master : {1, 0}) {
    writer.Write(master << 1, 3);
    for (const int parameter : {1, 2, 1}) WriteModelRice(writer, 0, parameter);
    writer.WriteFlag(true);
  }
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader bits(bytes);
  InterChannel references({.sample_rate_hz = 48000, .channel_count = 2});
  ASSERT_OK(references.Read(bits, 0, false));
  ASSERT_OK(references.Read(bits, 1, false));
  Values residuals(16);
  EXPECT_TRUE(FailsWith(references.Undo(residuals.data(), 8, 8),
                        absl::StatusCode::kInvalidArgument, "circle"));
}

absl::StatusOr<std::string> Unpack(
    std::initializer_list<std::pair<int, int>> codes, size_t size) {
  BitWriter writer;
  for (const auto& [code, width] : codes) writer.Write(code, width);
  const std::vector<uint8_t> packed = writer.Finish();
  BitReader bits(packed);
  std::vector<uint8_t> bytes(size);
  RETURN_IF_ERROR(MaskedLz().Read(bits, bytes));
  return std::string(bytes.begin(), bytes.end());
}

TEST(MaskedLz, GrowsWidensFreezesAndFlushes) {
  EXPECT_EQ(
      Unpack({{'a', 9}, {'b', 9}, {258, 9}, {511, 9}, {260, 10}}, 7).value(),
      "abababa");
  EXPECT_EQ(
      Unpack({{'a', 9}, {'b', 9}, {256, 9}, {'c', 9}, {258, 9}}, 5).value(),
      "abccc");
  constexpr auto kMalformed = absl::StatusCode::kInvalidArgument;
  EXPECT_TRUE(FailsWith(Unpack({{'a', 9}, {257, 9}, {'b', 9}, {258, 9}}, 4),
                        kMalformed, "not yet defined"));
  EXPECT_TRUE(
      FailsWith(Unpack({{'a', 9}, {258, 9}}, 2), kMalformed, "past the end"));
}

TEST(FloatDecoder, ScalesAndRefinesEachInteger) {
  BitWriter writer;
  writer.Write(0b11, 2);      // use_acf, acf_flag.
  writer.Write(1 << 22, 23);  // A multiplier of 1.5.
  writer.Write(0b0111, 4);    // highest_byte, shift_amp, partA_flag.
  writer.Write(127 + 2, 8);   // shift_value.
  writer.WriteFlag(false);    // Part A, as it is.
  writer.Write(std::bit_cast<uint32_t>(-1e-40F), 32);
  writer.WriteFlag(false);  // Part B.
  writer.Write(0x0001, 16);
  const std::vector<uint8_t> bytes = writer.Finish();
  FloatDecoder decoder(1);
  decoder.StartFrame(bytes, true);
  std::vector<float> samples(3);
  ASSERT_OK(decoder.Restore(0, Values{1 << 22, 0, -(1 << 21)}, samples));
  EXPECT_EQ(samples,
            (std::vector{3.0F, -1e-40F, std::nextafter(-1.5F, -2.0F)}));
}

}  // namespace
}  // namespace loudmill::als
