#include "analysis/survey/survey.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "analysis/survey/correlation.h"
#include "analysis/survey/recording.h"
#include "analysis/test_signals.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum Channel;
constexpr uint32_t kRate = 8000;
constexpr Watch kFaults = {.longest_silence_seconds = 3};

size_t Frames(double seconds) { return std::lround(seconds * kRate); }

Samples Joined(const std::vector<Samples>& parts) {
  Samples all;
  for (const Samples& part : parts)
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

Samples Level(double dbfs, double seconds) {
  return Tone({{dbfs, seconds}}, kRate);
}

// Blocks of one size. Those that start in `damage` are marked.
class Pieces final : public BlockSource {
 public:
  Pieces(const BlockBuffer& audio, size_t frames, TimeRange damage = {})
      : rest_(Whole(audio)), frames_(frames), damage_(damage) {}

  absl::StatusOr<AudioBlock> Next() override {
    AudioBlock block = rest_.Slice(0, std::min(frames_, rest_.frames));
    rest_ = rest_.Slice(block.frames, rest_.frames - block.frames);
    block.damaged = block.first_frame >= Frames(damage_.start_seconds) &&
                    block.first_frame < Frames(damage_.end_seconds);
    return block;
  }

 private:
  AudioBlock rest_;
  size_t frames_;
  TimeRange damage_;
};

SurveyedRecording Surveyed(const std::vector<Samples>& channels,
                           const RecordingPlan& plan, size_t frames = 1021) {
  const BlockBuffer audio = Planes(channels, kRate);
  Pieces source(audio, frames);
  return SurveyRecording(source, plan).value();
}

Faults FaultsOf(const std::vector<Samples>& channels, size_t frames = 1021) {
  return Surveyed(channels, {.watch = kFaults}, frames).whole.faults;
}

void ExpectTimes(const IncidentLog& log, const std::vector<TimeRange>& times,
                 double tolerance = 0.011) {
  ASSERT_EQ(log.incidents().size(), times.size());
  for (size_t i = 0; i < times.size(); ++i) {
    EXPECT_NEAR(log.incidents()[i].start_seconds, times[i].start_seconds,
                tolerance);
    EXPECT_NEAR(log.incidents()[i].end_seconds, times[i].end_seconds,
                tolerance);
  }
}

TEST(Survey, PlacesEachExcess) {
  Samples samples = Tone({{-30, 5}, {-10, 4}, {-30, 5}}, kRate);
  samples[Frames(1.005)] = 0.99F;
  samples[Frames(2.005)] = 0.9F;
  samples[Frames(2.105)] = 0.95F;
  const Evidence evidence =
      Surveyed({samples}, {.watch = {.true_peak_above_dbtp = -2,
                                     .short_term_above_lufs = -16,
                                     .momentary_above_lufs = -16},
                           .origin_seconds = 60})
          .whole;
  ExpectTimes(evidence.true_peak, {{61, 61.01}, {62, 62.11}});
  EXPECT_NEAR(evidence.true_peak.incidents()[1].worst, -0.4, 0.1);
  ExpectTimes(evidence.momentary, {{64.8, 69.2}}, 0.03);
  ExpectTimes(evidence.short_term, {{63.5, 70.5}}, 0.05);
}

TEST(IncidentLog, SumsUpWhatItCannotList) {
  IncidentLog log;
  for (int i = 0; i < 1500; ++i)
    log.Note({1.0 * i, i + 0.1, i == 1200 ? 9.0 : 1}, 0);
  ASSERT_EQ(log.incidents().size(), IncidentLog::kMostListed + 1);
  EXPECT_EQ(log.incidents().back().count, 500U);
  EXPECT_EQ(log.incidents().back().worst, 9);
}

TEST(FaultScanner, FindsNothingInSoundAudio) {
  const Samples noise = WanderingNoise(1, Frames(8));
  for (const Faults& faults :
       {FaultsOf({noise, noise}), FaultsOf({Level(0, 4)}),
        FaultsOf({Level(-20, 4), Level(-30, 4)})}) {
    for (const IncidentLog* log :
         {&faults.clipping, &faults.silence, &faults.dead_channel,
          &faults.inverted_phase, &faults.damage}) {
      ExpectTimes(*log, {});
    }
  }
}

TEST(FaultScanner, FindsClippingHoweverTheAudioIsCut) {
  Samples right = Level(-20, 3);
  std::fill_n(&right[Frames(1) - 1], 3, -1);
  std::fill_n(&right[Frames(1.5)], 2, 1);
  std::fill_n(&right[Frames(2)], 40, 32767.0F / 32768);
  for (const size_t frames : {1, 7, 100000}) {
    const IncidentLog log = FaultsOf({Level(-20, 3), right}, frames).clipping;
    ExpectTimes(log, {{1, 1}, {2, 2.005}}, 0.001);
    EXPECT_EQ(log.incidents().at(1).worst, 40);
    EXPECT_EQ(log.incidents().at(1).channels, ChannelLayout{kR});
  }
}

TEST(FaultScanner, FindsLongSilence) {
  const Samples samples = Tone(
      {{-70, 4}, {-20, 1}, {kSilentDbfs, 3}, {-20, 1}, {kSilentDbfs, 3.55}},
      kRate);
  ExpectTimes(FaultsOf({samples}).silence, {{0, 4}, {9, 12.55}});
}

TEST(FaultScanner, FindsADeadChannel) {
  const Samples on = Level(-20, 9);
  const Samples off(on.size());
  const Samples gaps =
      Tone({{-20, 1}, {kSilentDbfs, 2}, {-20, 1}, {kSilentDbfs, 4}, {-20, 1}},
           kRate);
  ExpectTimes(FaultsOf({on, gaps}).dead_channel, {{4, 8}});
  ExpectTimes(FaultsOf({Samples(Frames(1)), Level(-20, 1)}).dead_channel,
              {{0, 1}});
  // The LFE may be empty, and the centre and surrounds may rest.
  ExpectTimes(FaultsOf({on, on, gaps, off, gaps, gaps}).dead_channel, {});
  const IncidentLog centre = FaultsOf({on, on, off, off, on, on}).dead_channel;
  ExpectTimes(centre, {{0, 9}});
  EXPECT_EQ(centre.incidents().at(0).channels, ChannelLayout{kC});
}

TEST(FaultScanner, FindsInvertedPhase) {
  const auto inverted = [](double from_seconds, double to_seconds, double all) {
    const Samples left = Level(-20, all);
    Samples right = left;
    for (size_t i = Frames(from_seconds); i < Frames(to_seconds); ++i) {
      right[i] *= -0.5F;
    }
    return FaultsOf({left, right}).inverted_phase;
  };
  ExpectTimes(inverted(2, 6, 8), {{2, 6}});
  ExpectTimes(inverted(2, 4, 8), {});
  ExpectTimes(inverted(0, 1.5, 1.5), {{0, 1.5}});
}

TEST(FaultScanner, JoinsDamagedBlocks) {
  const BlockBuffer audio = Planes({Level(-20, 3)}, kRate);
  Pieces source(audio, 400, {1, 1.2});
  ASSERT_OK_AND_ASSIGN(const SurveyedRecording recording,
                       SurveyRecording(source, {.watch = kFaults}));
  ExpectTimes(recording.whole.faults.damage, {{1, 1.2}});
}

TEST(Correlation, MatchesItsFormula) {
  const Samples first = Sine(0.01, 0, 1, 1003);
  const Samples second = Sine(0.01, 120, 0.1, 1003);
  ForEachSimdTarget([&] {
    Correlation correlation;
    correlation.Add(first, second);
    EXPECT_NEAR(correlation.coefficient(), -0.5, 0.005);
  });
}

TEST(Lineup, IsLeftOut) {
  const Samples programme = Level(-23, 3);
  const Samples ident =
      Tone({{-18, 2}, {kSilentDbfs, 0.25}, {-18, 1.755}}, kRate);
  for (const Samples& gap : {Samples(), Samples(Frames(2))}) {
    const Samples lead(Frames(0.5));
    const SurveyedRecording recording =
        Surveyed({Joined({lead, ident, gap, programme}),
                  Joined({lead, Level(-18, 4.005), gap, programme})},
                 {.skip_lineup = true, .series = true});
    const TimeRange lineup = recording.lineup.value_or(TimeRange{});
    EXPECT_NEAR(lineup.start_seconds, 0.5, 0.021);
    EXPECT_NEAR(lineup.end_seconds, 4.52, 0.021);
    EXPECT_NEAR(Value(recording.whole.figures.max_momentary_lufs), -23, 0.05);
    EXPECT_NEAR(recording.series.at(0).time_seconds, lineup.end_seconds + 0.1,
                1e-9);
  }
}

TEST(Lineup, IsNotFoundInAnythingElse) {
  const Samples noise = WanderingNoise(4, Frames(3));
  for (const Samples& samples :
       {noise, Joined({Level(-18, 1), noise}), Joined({noise, Level(-18, 4)}),
        Joined({Sine(60.0 / kRate, 0, 0.1, Frames(4)), noise})}) {
    const SurveyedRecording recording =
        Surveyed({samples}, {.skip_lineup = true});
    EXPECT_FALSE(recording.lineup);
    EXPECT_EQ(recording.whole.figures, Measure(Planes({samples}, kRate)));
  }
}

TEST(Segments, MeasureAsFilesOfTheirOwn) {
  const Samples noise = WanderingNoise(9, Frames(12));
  const std::vector<TimeRange> segments = {{6.5, HUGE_VAL}, {0, 4},   {3.25, 7},
                                           {3.26, 3.27},    {11, 20}, {15, 20}};
  const SurveyedRecording recording = Surveyed({noise}, {.segments = segments});
  for (size_t i = 0; i < segments.size(); ++i) {
    const auto at = [&](double seconds) {
      return noise.data() + Frames(std::min(seconds, 12.0));
    };
    const Samples part(at(segments[i].start_seconds),
                       at(segments[i].end_seconds));
    EXPECT_EQ(recording.segments[i].figures,
              Measure(Planes({part}, kRate),
                      {.origin_seconds = segments[i].start_seconds}))
        << i;
  }
}

TEST(Segments, MayNotPileUp) {
  const BlockBuffer audio = Planes({Level(-20, 1)}, kRate);
  Pieces source(audio, 400);
  EXPECT_TRUE(FailsWith(
      SurveyRecording(source, {.segments = std::vector(65, TimeRange{0.5, 9})}),
      absl::StatusCode::kOutOfRange, "overlap at 0.50 s"));
}

TEST(Overview, KeepsTheExtremesOfEachStep) {
  for (const size_t most_points : {1, 7, 10, 1000}) {
    const SurveyedRecording recording =
        Surveyed({WanderingNoise(5, Frames(15))},
                 {.series = true, .overview_points = most_points});
    const Overview overview = recording.overview.value_or(Overview(1));
    const size_t step = std::lround(overview.step_seconds() * 10);
    ASSERT_EQ(overview.points().size(), (150 + step - 1) / step);
    EXPECT_LE(overview.points().size(), most_points);
    std::vector<std::optional<double>> peaks(overview.points().size());
    for (size_t i = 0; i < recording.series.size(); ++i) {
      peaks[i / step] =
          std::max(peaks[i / step], recording.series[i].true_peak_dbtp);
    }
    for (size_t i = 0; i < peaks.size(); ++i) {
      const Overview::Point& point = overview.points()[i];
      EXPECT_EQ(point.true_peak_dbtp, peaks[i]);
      if (!point.min_short_term_lufs) continue;
      EXPECT_LE(Value(point.min_short_term_lufs),
                Value(point.mean_short_term_lufs()) + 1e-9);
    }
  }
}

}  // namespace
}  // namespace loudmill
