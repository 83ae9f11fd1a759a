// Each forward-adaptive tool against a plain model of its formula.

#include <algorithm>
#include <cstdint>
#include <random>
#include <vector>

#include "codec/als/block.h"
#include "codec/als/inter_channel.h"
#include "codec/als/long_term.h"
#include "codec/als/parcor.h"
#include "codec/als/prediction.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Values = std::vector<int32_t>;

Values Noise(size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Values values(count);
  for (int32_t& value : values) value = static_cast<int32_t>(random()) >> 12;
  return values;
}

TEST(LongTerm, MatchesTheModel) {
  for (const int lag : {4, 37, 201}) {
    const LongTerm long_term = {static_cast<size_t>(lag),
                                {-8, 16, 70, 24, -16}};
    Values residuals = Noise(200, 5);
    Values expected = residuals;
    for (int n = 0; n < 200; ++n) {
      int64_t sum = 64;
      for (int j = std::max(0, lag + 2 - n); j < 5; ++j) {
        sum += int64_t{long_term.gains[j]} * expected[n - lag - 2 + j];
      }
      expected[n] += static_cast<int32_t>(sum >> 7);
    }
    UndoLongTerm(long_term, residuals);
    EXPECT_EQ(residuals, expected) << lag;
  }
}

TEST(InterChannel, MatchesTheModel) {
  const Values master = Noise(40, 6);
  for (const int lag : {0, 3, -9, 130}) {
    const ChannelReference reference = {0, {12, 204, -25, 38, -192, 64}, lag};
    Values residuals = Noise(40, 7);
    Values expected = residuals;
    for (int n = 1; n < 39; ++n) {
      if (n + lag < 1 || n + lag >= 39) continue;
      int64_t sum = 64;
      for (int j = 0; j < (lag == 0 ? 3 : 6); ++j) {
        sum +=
            int64_t{reference.gains[j]} * master[n + j / 3 * lag + j % 3 - 1];
      }
      expected[n] += static_cast<int32_t>(sum >> 7);
    }
    AddReference(reference, master, residuals);
    EXPECT_EQ(residuals, expected) << lag;
  }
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

TEST(Prediction, TwoAtOnceMatchTheModel) {
  struct Case {
    Values parcor;
    size_t known = 0;
    Values samples;
  };
  std::mt19937 random(3);
  const auto draw = [&](size_t order, size_t length) {
    Case drawn = {Values(order), random() % 8 == 0 ? 0 : order, {}};
    for (size_t i = 0; i < order; ++i) {
      drawn.parcor[i] = ParcorOfLevel(i, static_cast<int>(random() % 128) - 64);
    }
    drawn.samples.resize(drawn.known + length);
    for (int32_t& value : drawn.samples) value = static_cast<int32_t>(random());
    return drawn;
  };
  const auto block_of = [](Case& it) {
    const std::span<int32_t> all = it.samples;
    PredictedBlock block = {it.parcor, all.first(it.known),
                            all.subspan(it.known)};
    if (it.known == 0) block.history.reset();
    return block;
  };
  for (int round = 0; round < 200; ++round) {
    const size_t least = round % 50 == 0 ? 984 : 0;
    const size_t length = 1 + random() % 70;
    const Case first = draw(least + random() % 40, length);
    const Case second =
        draw(least + random() % 40, length + (round % 9 == 8 ? 3 : 0));
    Case expected[] = {first, second};
    for (Case& it : expected)
      UndoModelPrediction(it.parcor, it.known, it.samples);
    ForEachSimdTarget([&] {
      Case undone[] = {first, second};
      UndoPredictions(block_of(undone[0]), block_of(undone[1]));
      EXPECT_EQ(undone[0].samples, expected[0].samples) << round;
      EXPECT_EQ(undone[1].samples, expected[1].samples) << round;
    });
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
