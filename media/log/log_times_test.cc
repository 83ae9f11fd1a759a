#include <random>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "gtest/gtest.h"
#include "media/log/clock_time.h"
#include "media/log/log_times.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using ::testing::HasSubstr;

// "start-end " for each entry and "!" for each warning, or the error.
std::string Place(const std::vector<LoggedTimes>& log,
                  const ClockSettings& settings, Timeline timeline = {}) {
  if (const absl::Status set = SetClocks(settings, timeline); !set.ok())
    return std::string(set.message());
  const absl::StatusOr<PlacedLog> placed = PlaceLog(log, settings, timeline);
  if (!placed.ok()) return std::string(placed.status().message());
  std::string text;
  for (const PlacedLog::Entry& entry : placed->entries)
    absl::StrAppend(&text, entry.start_seconds, "-",
                    entry.end_seconds.value_or(0), " ");
  return text + std::string(placed->warnings.size(), '!');
}

std::vector<LoggedTimes> Spots(const std::vector<std::string>& clocks) {
  std::vector<LoggedTimes> log;
  log.reserve(clocks.size());
  for (const std::string& clock : clocks)
    log.push_back({.start_clock = clock, .duration_seconds = 30});
  return log;
}

const ClockSettings kChristmasEve = {.clock_start = "2026-12-24 23:59:55"};

TEST(PlaceLog, AnySpellingIsTheSameMoment) {
  for (const char* clock :
       {"00:00:05", "0:00:05.000", "12:00:05 AM", "12:00:05a", "12:00:05 a.m.",
        "24:00:05", "2026-12-25T00:00:05", "2026-12-24 24:00:05",
        "12/24/26 12:00:05 XM", "25.12.2026 00:00:05", "25/12/2026 00:00:05",
        "Fri, Dec 25, 2026 12:00:05 AM", "25-Dec-26 0:00:05",
        "20261225 00:00:05:00", "2026年12月25日 0:00:05"}) {
    EXPECT_EQ(Place(Spots({clock}), kChristmasEve), "10-40 ") << clock;
  }
}

TEST(ParseClockTime, RefusesWhatIsNoTime) {
  for (const char* text : {"", "12", "13:00 PM", "1:60", "48:00", "1:2:3:4:5",
                           "2026-02-30 1:00", "x 1:00", "1:00.5", "1:00+99"}) {
    EXPECT_FALSE(ParseClockTime(text).ok()) << text;
  }
}

TEST(PlaceLog, TheRecordingSaysWhichIsTheMonth) {
  EXPECT_EQ(Place(Spots({"01/02/2026 0:01"}), {"2026-01-02 00:00"}), "60-90 ");
  EXPECT_EQ(Place(Spots({"01/02/2026 0:01"}), {"2026-02-01 00:00"}), "60-90 ");
  EXPECT_THAT(Place({}, {"01/02/2026 00:00"}), HasSubstr("clock-start"));
}

TEST(PlaceLog, MidnightIsCrossedInAnyOrder) {
  EXPECT_EQ(Place(Spots({"23:59:55", "0:00:25"}), kChristmasEve),
            "0-30 30-60 ");
  EXPECT_EQ(Place(Spots({"0:00:25", "23:59:55"}), kChristmasEve),
            "30-60 0-30 ");
  EXPECT_EQ(Place(Spots({"23:50", "0:00"}), kChristmasEve), "-595--565 5-35 ");
  EXPECT_EQ(Place(Spots({"23:59:45"}), kChristmasEve), "-10-20 ");
  EXPECT_EQ(Place({{.start_clock = "23:59:58", .end_clock = "0:00:02"}},
                  kChristmasEve),
            "3-7 ");
  EXPECT_EQ(Place(Spots({"2026-12-24 23:59:55", "2026-12-24 0:00:25"}),
                  kChristmasEve),
            "0-30 30-60 !");
}

TEST(PlaceLog, ALogInOrderRunsOnForDays) {
  std::mt19937 random(1);
  for (int round = 0; round < 50; ++round) {
    const int first = static_cast<int>(random() % 86400);
    const auto clock = [&](int seconds) {
      const int time = (first + seconds) % 86400;
      return absl::StrFormat("%d:%d:%d", time / 3600, time / 60 % 60,
                             time % 60);
    };
    std::vector<std::string> clocks;
    std::string expected;
    for (int at = 0; at < 200'000; at += static_cast<int>(random() % 9000)) {
      clocks.push_back(clock(at));
      absl::StrAppend(&expected, at, "-", at + 30, " ");
    }
    EXPECT_EQ(Place(Spots(clocks), {"2026-12-24 " + clock(0)}), expected);
  }
}

TEST(PlaceLog, ALocalLogMeetsAStreamInUtc) {
  Timeline stream;
  ASSERT_OK(SetClocks({"2026-12-25 04:59:55Z"}, stream));
  EXPECT_EQ(Place(Spots({"12:00 AM"}), {.time_zone = "-05:00"}, stream),
            "5-35 ");
  EXPECT_EQ(Place(Spots({"00:00-05:00"}), {}, stream), "5-35 ");
  EXPECT_EQ(ClockNamer({.time_zone = "-05:00"}, stream).WallClockAt(5),
            "2026-12-25 00:00:00.000-05:00");
  EXPECT_THAT(Place({}, {.time_zone = "/etc/localtime"}),
              HasSubstr("not a zone"));
}

TEST(PlaceLog, SummerTimeTakesAnHourOut) {
  EXPECT_EQ(Place(Spots({"3:00"}), {.clock_start = "2026-03-08 01:59",
                                    .time_zone = "America/New_York"}),
            "60-90 ");
}

TEST(PlaceLog, TimesThatMayBeEitherTakeTheSoonerReading) {
  const auto either = [](double seconds, const char* clock) {
    return std::vector<LoggedTimes>{{.start_seconds = seconds,
                                     .end_seconds = seconds + 1,
                                     .start_clock = clock}};
  };
  EXPECT_EQ(Place(either(30, "0:00:30"), {}), "30-31 ");
  EXPECT_EQ(Place(either(30, "0:00:30"), {"2026-12-24 20:00"}), "30-31 !");
  EXPECT_EQ(Place(either(72030, "20:00:30"), {"2026-12-24 20:00"}), "30-31 !");
  EXPECT_EQ(Place(either(30, "0:00:30"), kChristmasEve), "35-36 !");
}

TEST(PlaceLog, TimecodeCountsFrames) {
  EXPECT_EQ(
      Place({{.start_timecode = "01:01:03;02", .end_timecode = "01:01:07;02"}},
            {.timecode_start = "01:00:58;00"}),
      "5.005-9.009 ");
  EXPECT_EQ(Place({{.start_timecode = "00:00:01:05",
                    .duration_timecode = "00:00:01:10"}},
                  {.timecode_start = "23:59:59:00", .frame_rate = "25"}),
            "2.2-3.6 ");
  EXPECT_EQ(Place(Spots({"00:00:00:10"}),
                  {.clock_start = "2026-12-24 23:59:55", .frame_rate = "25"}),
            "5.4-35.4 ");
}

TEST(PlaceLog, AClockThatIsNotKnownIsAskedFor) {
  const std::vector<LoggedTimes> log = {{.start_timecode = "10:00:00:05"}};
  EXPECT_THAT(Place(Spots({"20:00"}), {}), HasSubstr("--clock-start"));
  EXPECT_THAT(Place(log, {}), HasSubstr("--frame-rate"));
  EXPECT_THAT(Place(log, {.frame_rate = "25"}), HasSubstr("--timecode-start"));
}

}  // namespace

}  // namespace loudmill
