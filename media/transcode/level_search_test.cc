#include "media/transcode/level_search.h"

#include <algorithm>
#include <cmath>
#include <random>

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
    return {target_lufs - lufs,
            {held_dbtp + (encodes ? codec_overshoot_db : 0)}};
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
    EXPECT_LE(outcome.peaks_dbtp[0], -1) << round;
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

}  // namespace
}  // namespace loudmill
