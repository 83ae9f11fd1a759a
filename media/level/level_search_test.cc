#include "media/level/level_search.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "analysis/meter.h"
#include "audio/for_each_block.h"
#include "tests/support/one_block.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

// One file at -30 LUFS, through a limiter that costs loudness and a codec that
// changes both loudness and peaks.
struct Model {
  double peak_dbtp = -10;
  double target_lufs = -23;
  double loss_per_limited_db = 0;
  double codec_loss_lu = 0;
  double codec_overshoot_db = 0;
  int encodings = 0;

  LevelOutcome Try(const Level& level, bool encodes) const {
    const double free_dbtp = peak_dbtp + level.gain_db;
    const double held_dbtp =
        std::min(free_dbtp, level.ceiling_dbtp.value_or(100));
    const double lufs = -30 + level.gain_db -
                        loss_per_limited_db * (free_dbtp - held_dbtp) -
                        (encodes ? codec_loss_lu : 0);
    return {
        target_lufs - lufs,
        {{.true_peak_dbtp = held_dbtp + (encodes ? codec_overshoot_db : 0)}}};
  }

  absl::StatusOr<std::vector<Level>> Solve(bool may_limit = true) {
    return SearchLevels(
        {target_lufs + 30, -1, may_limit, {peak_dbtp}},
        [&](std::span<const Level> levels) { return Try(levels[0], false); },
        [&](std::span<const Level> levels) {
          ++encodings;
          return Try(levels[0], true);
        });
  }
};

TEST(LevelSearchTest, UsesGainAloneAndEncodesOnceWhenThatIsEnough) {
  Model model;
  ASSERT_OK_AND_ASSIGN(const auto levels, model.Solve());
  EXPECT_EQ(levels[0].gain_db, 7);
  EXPECT_FALSE(levels[0].ceiling_dbtp);
  EXPECT_EQ(model.encodings, 1);
}

TEST(LevelSearchTest, MeetsBothLimitsWhateverTheLimiterAndCodecDo) {
  std::mt19937 random(1);
  const auto up_to = [&](double most) {
    return std::uniform_real_distribution<>(0, most)(random);
  };
  for (int round = 0; round < 300; ++round) {
    Model model = {-up_to(12), -23, up_to(0.5), up_to(0.5), up_to(2)};
    ASSERT_OK_AND_ASSIGN(const auto levels, model.Solve());
    const LevelOutcome outcome = model.Try(levels[0], true);
    EXPECT_LE(std::abs(outcome.shortfall_lu), 0.1) << round;
    EXPECT_LE(outcome.figures[0].true_peak_dbtp, -1) << round;
    EXPECT_LE(model.encodings, 5) << round;
  }
}

TEST(LevelSearchTest, SaysWhyItCannot) {
  EXPECT_TRUE(FailsWith(Model{.peak_dbtp = -5}.Solve(/*may_limit=*/false),
                        absl::StatusCode::kFailedPrecondition,
                        "3.00 dB over the limit"));
  EXPECT_TRUE(
      FailsWith(Model{.target_lufs = -5, .loss_per_limited_db = 0.95}.Solve(),
                absl::StatusCode::kFailedPrecondition, "out of reach"));
}

constexpr uint32_t kRateHz = 8000;

// A tone whose level steps from one passage to the next.
BlockBuffer Passages(std::mt19937& random) {
  BlockBuffer buffer({kRateHz, {Channel::kC}}, size_t{40} * kRateHz);
  const std::span<float> samples = buffer.channel(0);
  for (size_t at = 0; at < samples.size();) {
    const size_t end =
        std::min(samples.size(), at + kRateHz * (2 + random() % 6));
    const float level = std::pow(10.0F, -(15.0F + random() % 16) / 20);
    for (; at < end; ++at) samples[at] = level * std::sin(0.7F * (at % 7000));
  }
  return buffer;
}

LevelOutcome Hear(const BlockBuffer& audio, const Level& level) {
  OneBlock source(audio.View(audio.capacity_frames()), 1000);
  LevelledSource levelled(source, level);
  LevelLog log;
  Meter meter({.on_hop = [&](const Hop& hop) { log.Add(hop); }});
  EXPECT_OK(ForEachBlock(
      levelled, [&](const AudioBlock& block) { return meter.Add(block); }));
  const LoudnessFigures figures = meter.Finish();
  return {-23 - figures.integrated_lufs.value(), {figures}, {log}};
}

TEST(LevelSearchTest, TheLevellerMeetsEachLimitSlowlyAndOnlyIfItIsBroken) {
  std::mt19937 random(2);
  int levelled = 0;
  for (int round = 0; round < 18; ++round) {
    SCOPED_TRACE(round);
    const BlockBuffer audio = Passages(random);
    const LevelOutcome before = Hear(audio, {});
    LevelProblem problem = {before.shortfall_lu,
                            -1,
                            true,
                            {before.figures[0].true_peak_dbtp},
                            before.logs};
    if (round % 3 == 0) problem.max_short_term_lufs = -20;
    if (round % 3 == 1) problem.max_momentary_lufs = -19;
    if (round % 3 == 2) problem.max_range_lu = 7;
    const auto is_within = [&](const LoudnessFigures& figures) {
      return figures.max_short_term_lufs <=
                 problem.max_short_term_lufs.value_or(0) &&
             figures.max_momentary_lufs <=
                 problem.max_momentary_lufs.value_or(0) &&
             figures.range_lu <= problem.max_range_lu.value_or(99);
    };
    const auto trial = [&](std::span<const Level> levels) {
      return Hear(audio, levels[0]);
    };
    ASSERT_OK_AND_ASSIGN(const auto levels,
                         SearchLevels(problem, trial, trial));
    const LevelOutcome after = trial(levels);
    EXPECT_LE(std::abs(after.shortfall_lu), 0.1);
    EXPECT_TRUE(is_within(after.figures[0]));
    const std::vector<float>& cuts = levels[0].leveller_cuts_db;
    EXPECT_EQ(cuts.empty(),
              is_within(Hear(audio, {before.shortfall_lu}).figures[0]));
    for (size_t i = 1; i < cuts.size(); ++i)
      EXPECT_LE(std::abs(cuts[i] - cuts[i - 1]), 0.401);
    levelled += cuts.empty() ? 0 : 1;
  }
  EXPECT_GE(levelled, 12);
}

}  // namespace
}  // namespace loudmill
