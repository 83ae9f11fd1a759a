#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "analysis/compliance/compliance.h"
#include "analysis/live/alarms.h"
#include "analysis/live/step_survey.h"
#include "analysis/live/steps.h"
#include "analysis/survey/survey.h"
#include "audio/metadata.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace loudmill {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

constexpr uint32_t kRateHz = 8000;
constexpr double kSilent = -HUGE_VAL;

// A stereo tone, whose level in dBFS is about its loudness.
struct Part {
  double dbfs;
  double seconds;
  std::optional<double> dialnorm_lufs = {};
  float right_gain = 1;
  bool damaged = false;
  bool lost = false;
};

template <typename Take>
void Play(const std::vector<Part>& parts, const Take& take) {
  constexpr size_t kFrames = 160;
  BlockBuffer buffer({kRateHz, {Channel::kL, Channel::kR}}, kFrames);
  for (const Part& part : parts) {
    for (size_t i = 0; i < kFrames; ++i) {
      buffer.channel(0)[i] = static_cast<float>(
          std::pow(10, part.dbfs / 20) * std::sin(std::numbers::pi * i / 4));
      buffer.channel(1)[i] = buffer.channel(0)[i] * part.right_gain;
    }
    const StreamMetadata metadata = {.dialnorm_lufs = part.dialnorm_lufs};
    AudioBlock block = buffer.View(kFrames);
    block.metadata = &metadata;
    block.damaged = part.damaged || part.lost;
    for (int i = 0; i < std::lround(part.seconds * kRateHz / kFrames); ++i) {
      take(block, part.lost);
    }
  }
}

Profile Calm(const std::string& settings = "") {
  return ParseProfile("based_on = atsc-a85-short\n" + settings, "test").value();
}

// Each as "+rule 25" or "-rule 53", to the second.
std::vector<std::string> AlarmsOf(const std::vector<Part>& parts,
                                  const Profile& profile = Calm()) {
  std::vector<std::string> seen;
  StepLog log(0);
  Alarms alarms(profile);
  StepMeter meter({.on_step = [&](const Step& step) {
    log.Add(step);
    for (const Alarm& alarm : alarms.Update(log)) {
      seen.push_back(absl::StrCat(
          alarm.state == Alarm::State::kRaised ? "+" : "-", alarm.rule, " ",
          static_cast<int>(alarm.time_seconds + 0.01)));
    }
  }});
  Play(parts, [&](const AudioBlock& block, bool lost) {
    ASSERT_TRUE(meter.Add(block, lost).ok());
  });
  return seen;
}

TEST(Alarms, LoudnessIsRaisedOnceAndClearedOnce) {
  EXPECT_THAT(AlarmsOf({{-24, 20}, {-10, 20}, {-24, 30}}),
              ElementsAre("+loudness 25", "-loudness 52"));
  EXPECT_THAT(AlarmsOf({{-4, 10}}), ElementsAre("+loudness 7"));
}

TEST(Alarms, ASmallErrorIsRaisedOnlyAsDrift) {
  EXPECT_THAT(AlarmsOf({{-21, 25}, {-24, 20}}), IsEmpty());
  EXPECT_THAT(AlarmsOf({{-21, 40}}), ElementsAre("+loudness 32"));
  EXPECT_THAT(AlarmsOf({{-34, 20}}), ElementsAre("+loudness 12"));
}

TEST(Alarms, LoudnessIsJudgedAsHeard) {
  EXPECT_THAT(AlarmsOf({{-31, 15, -31}, {-14, 15, -14}, {-31, 15, -31}}),
              IsEmpty());
  EXPECT_THAT(AlarmsOf({{-24, 10, -31}}), ElementsAre("+loudness 7"));
}

TEST(Alarms, PausesAreQuietAndSilenceIsNot) {
  EXPECT_THAT(AlarmsOf({{-24, 5}, {kSilent, 9}, {-24, 5}}), IsEmpty());
  EXPECT_THAT(AlarmsOf({{-24, 5}, {kSilent, 20}, {-24, 5}}),
              ElementsAre("+silence 15", "-silence 28"));
}

TEST(Alarms, OversAndDamageInBurstsAreOneTroubleEach) {
  const Part over = {-1, 0.02};
  EXPECT_THAT(AlarmsOf({{-25, 12}, over, {-25, 11}, over, {-25, 20}}),
              ElementsAre("+true_peak 12", "-true_peak 36"));
  const Part damage = {.dbfs = kSilent, .seconds = 0.02, .damaged = true};
  EXPECT_THAT(AlarmsOf({{-24, 5}, damage, {-24, 8}, damage, {-24, 20}}),
              ElementsAre("+damage 5", "-damage 26"));
}

TEST(Alarms, PhaseAndADeadSideFollowTheProfile) {
  const std::vector<Part> inverted = {{-24, 5}, {-24, 10, {}, -1}, {-24, 9}};
  EXPECT_THAT(AlarmsOf(inverted),
              ElementsAre("+inverted_phase 10", "-inverted_phase 18"));
  EXPECT_THAT(AlarmsOf(inverted, Calm("on_inverted_phase = ignore")),
              IsEmpty());
  EXPECT_THAT(AlarmsOf({{-21, 5, {}, 0}}, Calm("alarm_fault_seconds = 2")),
              ElementsAre("+dead_channel 2"));
}

TEST(Alarms, ALostSignalIsNeitherSilenceNorDamage) {
  EXPECT_THAT(
      AlarmsOf(
          {{-24, 5}, {.dbfs = kSilent, .seconds = 30, .lost = true}, {-24, 9}}),
      IsEmpty());
}

TEST(StepSurvey, FindsWhatASurveyOfTheAudioFinds) {
  const Profile profile = BuiltInProfile("ebu-r128-s1").value();
  std::mt19937 random(1);
  for (int round = 0; round < 10; ++round) {
    std::vector<Part> parts;
    for (int i = 0; i < 6; ++i) {
      const double dbfs = -static_cast<double>(random() % 40);
      parts.push_back({.dbfs = random() % 6 == 0 ? kSilent : dbfs,
                       .seconds = 4.0 + random() % 3,
                       .damaged = random() % 12 == 0});
    }
    Survey audio(WatchFor(profile), 0);
    StepSurvey steps(WatchFor(profile), 0);
    StepMeter meter({.on_step = [&](const Step& step) { steps.Add(step); }});
    parts.push_back({-23, 1});
    Play(parts, [&](const AudioBlock& block, bool /*lost*/) {
      ASSERT_TRUE(audio.Add(block).ok() && meter.Add(block).ok());
    });
    meter.Finish();
    const Evidence wanted = audio.Finish();
    const Evidence found = steps.Finish();
    for (const auto figure :
         {&LoudnessFigures::integrated_lufs, &LoudnessFigures::range_lu,
          &LoudnessFigures::max_momentary_lufs,
          &LoudnessFigures::max_short_term_lufs,
          &LoudnessFigures::true_peak_dbtp,
          &LoudnessFigures::sample_peak_dbfs}) {
      EXPECT_NEAR((found.figures.*figure).value(),
                  (wanted.figures.*figure).value(), 0.01);
    }
    const auto messages = [&](const Evidence& evidence) {
      std::vector<std::string> all;
      for (const Finding& finding : Judge(profile, evidence).findings) {
        all.push_back(finding.message);
      }
      return all;
    };
    EXPECT_THAT(messages(found),
                ::testing::UnorderedElementsAreArray(messages(wanted)));
  }
}

}  // namespace
}  // namespace loudmill
