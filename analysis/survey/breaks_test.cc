#include "analysis/survey/breaks.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "audio/metadata.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum Cue::Kind;
using enum Cue::Level;

constexpr uint32_t kRateHz = 8000;

BlockBuffer SecondOfTone(float amplitude) {
  BlockBuffer buffer({kRateHz, {Channel::kC}}, kRateHz);
  for (size_t i = 0; i < kRateHz; ++i) {
    buffer.channel(0)[i] =
        amplitude * std::sin(static_cast<float>(i % 8) * 0.7853982F);
  }
  return buffer;
}

PlacedCue At(double seconds, Cue::Kind kind, Cue::Level level, std::string id,
             std::optional<double> duration_seconds = {}) {
  return {seconds,
          {.kind = kind,
           .level = level,
           .id = std::move(id),
           .duration_seconds = duration_seconds}};
}

// The items of 30 s, each with its end. `late` cues come at 15 s.
std::string Cut(const std::vector<PlacedCue>& early,
                const std::vector<PlacedCue>& late = {}) {
  BreakSurveys surveys({}, 0);
  const BlockBuffer tone = SecondOfTone(0.1F);
  for (const PlacedCue& cue : early) surveys.Add(cue);
  for (int second = 0; second < 30; ++second) {
    for (const PlacedCue& cue : late) {
      if (second == 15) surveys.Add(cue);
    }
    EXPECT_OK(surveys.Add(tone.View(kRateHz)));
  }
  surveys.Finish();
  std::string text;
  for (const auto& [item, evidence] : surveys.TakeEnded()) {
    absl::StrAppend(&text, item.name, " to ", evidence.span.end_seconds, "; ");
  }
  return text;
}

TEST(BreaksTest, ABreakEndsByItsCueOrItsLength) {
  const std::string wanted =
      "programme to 5.25; break 1 to 12; programme to 30; ";
  const PlacedCue out = At(5.25, kStart, kBreak, "a", 6.75);
  EXPECT_EQ(Cut({out}), wanted);
  EXPECT_EQ(Cut({out, out, At(12.1, kEnd, kBreak, "a")}, {out}), wanted);
  EXPECT_EQ(Cut({At(5.25, kStart, kBreak, "a"), At(12, kEnd, kBreak, "b")}),
            wanted);
  EXPECT_EQ(Cut({At(5.25, kStart, kBreak, "a", 20), At(12, kEnd, kBreak, "a")}),
            wanted);
}

TEST(BreaksTest, OnlyWhatHasNotBegunIsCancelled) {
  const PlacedCue cancel = At(0, kCancel, kBreak, "a");
  EXPECT_EQ(Cut({At(20, kStart, kBreak, "a", 5)}, {cancel}),
            "programme to 30; ");
  EXPECT_EQ(
      Cut({At(10, kStart, kBreak, "a"), At(20, kEnd, kBreak, "a")}, {cancel}),
      "programme to 10; break 1 to 20; programme to 30; ");
}

TEST(BreaksTest, AdvertsDivideTheirBreakAndLeaveNoSlivers) {
  EXPECT_EQ(
      Cut({At(5, kStart, kBreak, "b", 15), At(5.04, kStart, kAdvert, "1", 5),
           At(10.1, kStart, kAdvert, "2"), At(10.2, kEnd, kAdvert, "1"),
           At(15, kStart, kAdvert, "2"), At(15, kEnd, kAdvert, "2")}),
      "programme to 5; advert 1 to 10.04; advert 2 to 15; advert 3 to 20; "
      "programme to 30; ");
}

TEST(BreaksTest, ARecordingMayStartOrEndInABreak) {
  EXPECT_EQ(
      Cut({At(-10, kStart, kBreak, "a", 14), At(-50, kStart, kBreak, "b", 9),
           At(25, kStart, kBreak, "a", 60)}),
      "break 1 to 4; programme to 25; break 2 to 30; ");
}

TEST(HeardTest, EachStretchCountsAtItsOwnDialnorm) {
  Survey survey({}, 3);
  Survey steady({}, 3);
  for (const double dialnorm_lufs : {-31, -31, -11, -24, -17, -31}) {
    const StreamMetadata metadata = {dialnorm_lufs};
    const BlockBuffer tone =
        SecondOfTone(std::pow(10.0F, static_cast<float>(dialnorm_lufs) / 20));
    AudioBlock block = tone.View(kRateHz);
    block.metadata = &metadata;
    ASSERT_OK(survey.Add(block));
    ASSERT_OK(steady.Add(SecondOfTone(std::pow(10.0F, -1.2F)).View(kRateHz)));
  }
  const Evidence evidence = survey.Finish();
  const LoudnessFigures plain = steady.Finish().figures;
  EXPECT_FALSE(plain.heard);
  EXPECT_NEAR(*evidence.figures.heard->integrated_lufs, *plain.integrated_lufs,
              0.1);
  EXPECT_EQ(evidence.figures.dialnorm_lufs, -31);
  EXPECT_EQ(evidence.dialnorm.change_count(), 4U);
  EXPECT_EQ(evidence.dialnorm.changes().at(0).time_seconds, 5);
}

}  // namespace
}  // namespace loudmill
