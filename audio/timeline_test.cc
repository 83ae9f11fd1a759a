#include "audio/timeline.h"

#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr FrameRate kNtsc = {30, true};

TEST(TimecodeTest, RatesAreReadAsPeopleWriteThem) {
  EXPECT_EQ(*ParseFrameRate("25"), FrameRate{25});
  EXPECT_EQ(*ParseFrameRate("23.98"), (FrameRate{24, true}));
  EXPECT_EQ(*ParseFrameRate("30000/1001"), kNtsc);
  EXPECT_EQ(*ParseFrameRate("29.97 NDF"), kNtsc);
  EXPECT_EQ(*ParseFrameRate("59.94df"), (FrameRate{60, true, true}));
  for (const char* bad : {"", "0", "25df", "29.5", "1/0", "nan", "1e9"}) {
    EXPECT_FALSE(ParseFrameRate(bad).ok()) << bad;
  }
}

TEST(TimecodeTest, DropFrameSkipsNumbersButEveryTenthMinute) {
  EXPECT_EQ(ParseTimecode("00:00:59;29", kNtsc)->frame, 1799);
  EXPECT_EQ(ParseTimecode("00:01:00;02", kNtsc)->frame, 1800);
  EXPECT_EQ(ParseTimecode("00:10:00;00", kNtsc)->frame, 17982);
  EXPECT_EQ(ParseTimecode("01:00:00;00", kNtsc)->frame, 107892);
  EXPECT_EQ(ParseTimecode("01:00:00:00", kNtsc)->frame, 108000);
  for (const char* bad :
       {"00:01:00;01", "00:00:00:30", "00:60:00:00", "1:2:3", "0:0:0:-1"}) {
    EXPECT_FALSE(ParseTimecode(bad, kNtsc).ok()) << bad;
  }
}

TEST(TimecodeTest, EveryFrameReadsBackFromItsText) {
  for (const FrameRate rate :
       {FrameRate{25}, FrameRate{30, true, true}, FrameRate{60, true, true}}) {
    for (int64_t frame = 0; frame < 40000; ++frame) {
      const Timecode timecode = {frame, rate};
      ASSERT_EQ(*ParseTimecode(timecode.ToString(), rate), timecode);
    }
  }
}

TEST(TimelineTest, TimecodeGoesOnAcrossMidnight) {
  Timeline timeline;
  EXPECT_FALSE(timeline.TimecodeAt(0));
  timeline.SetTimecode(*ParseTimecode("23:59:58:00", {25}));
  EXPECT_EQ(timeline.TimecodeAt(3.2)->ToString(), "00:00:01:05");
  EXPECT_NEAR(*timeline.SecondsAt(*ParseTimecode("00:00:01:05", {25}), 0), 3.2,
              1e-9);
}

TEST(TimelineTest, EachMarkHoldsUntilTheNext) {
  const absl::Time start = absl::FromUnixSeconds(86395);
  Timeline timeline;
  timeline.MarkWallTime({start + absl::Seconds(2), 3600}, 2);
  timeline.MarkWallTime({start + absl::Seconds(70), 3600}, 10);
  EXPECT_EQ(timeline.WallTimeAt(0.04)->ToString(), "1970-01-02 00:59:55.040");
  EXPECT_EQ(timeline.SecondsAt(start + absl::Seconds(1)), 1);
  EXPECT_EQ(timeline.SecondsAt(start + absl::Seconds(40)), 10);
  EXPECT_EQ(timeline.SecondsAt(start + absl::Seconds(75)), 15);
  timeline.MarkContainerClock(1000, 0);
  timeline.MarkContainerClock(5, 20);
  EXPECT_EQ(timeline.ContainerClockAt(19), 1019);
  EXPECT_EQ(timeline.ContainerClockAt(21), 6);
}

}  // namespace
}  // namespace loudmill
