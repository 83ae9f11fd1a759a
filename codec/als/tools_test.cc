// Each coding tool against a plain model of its formula.

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/als/parcor.h"
#include "codec/als/partition.h"
#include "codec/als/prediction.h"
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

TEST(Parcor, MatchesTheTableOfTheStandard) {
  EXPECT_EQ(ParcorOfLevel(0, -64), -1048544);
  EXPECT_EQ(ParcorOfLevel(0, 26), -224);
  EXPECT_EQ(ParcorOfLevel(1, 63), -1032224);
  EXPECT_EQ(ParcorOfLevel(2, -1), -8192);
}

// `samples` starts with `known` finished ones.
void UndoModelPrediction(const Values& parcor, size_t known, Values& samples) {
  Values taps;
  for (size_t n = known; n < samples.size(); ++n) {
    while (taps.size() < std::min(n, parcor.size())) {
      const int64_t reflection = parcor[taps.size()];
      const Values mirror(taps.rbegin(), taps.rend());
      for (size_t k = 0; k < taps.size(); ++k) {
        taps[k] = static_cast<int32_t>(
            taps[k] + ((reflection * mirror[k] + (1 << 19)) >> 20));
      }
      taps.push_back(static_cast<int32_t>(reflection));
    }
    uint64_t sum = 1 << 19;
    for (size_t k = 0; k < taps.size(); ++k) {
      sum += static_cast<uint64_t>(int64_t{taps[k]} * samples[n - 1 - k]);
    }
    samples[n] = static_cast<int32_t>(samples[n] - (sum >> 20));
  }
}

TEST(Prediction, MatchesTheModelEvenWhereItWraps) {
  std::mt19937 random(2);
  for (const size_t order : {0, 1, 2, 7, 8, 9, 10, 16, 17, 31, 128, 1023}) {
    for (const size_t length : {1, 8, 45, 300}) {
      SCOPED_TRACE(testing::Message() << order << " taps, " << length);
      Values parcor(order);
      for (size_t i = 0; i < order; ++i) {
        parcor[i] = ParcorOfLevel(i, static_cast<int>(random() % 128) - 64);
      }
      Values input(order + length);
      for (int32_t& value : input) value = static_cast<int32_t>(random());
      const Values start(input.data(), input.data() + length);

      Values continued = input;
      UndoModelPrediction(parcor, order, continued);
      Values progressive = start;
      UndoModelPrediction(parcor, 0, progressive);
      ForEachSimdTarget([&] {
        Values samples = input;
        UndoPrediction(parcor, std::span(samples).first(order),
                       std::span(samples).subspan(order));
        EXPECT_EQ(samples, continued);
        samples = start;
        UndoProgressivePrediction(parcor, samples);
        EXPECT_EQ(samples, progressive);
      });
    }
  }
}

std::vector<uint32_t> Lengths(uint32_t tree, size_t frame, size_t length) {
  const Partition partition = Partition::FromTree(tree, frame, length).value();
  return {partition.block_lengths().begin(), partition.block_lengths().end()};
}

TEST(Partition, FollowsTheTree) {
  using List = std::vector<uint32_t>;
  EXPECT_EQ(Lengths(0, 1000, 1000), List{1000});
  EXPECT_EQ(Lengths(0x64000000, 64, 64), (List{16, 8, 8, 32}));
  EXPECT_EQ(Lengths(0x7FFFFFFF, 64, 64), List(32, 2));
  EXPECT_EQ(Lengths(0x70000000, 8, 5), (List{2, 2, 1}));
  EXPECT_TRUE(FailsWith(Partition::FromTree(0x40000000, 9, 9),
                        absl::StatusCode::kInvalidArgument, "bs_info"));
}

}  // namespace
}  // namespace loudmill::als
