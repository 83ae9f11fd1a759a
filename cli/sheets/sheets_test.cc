#include <random>
#include <string>

#include "absl/strings/str_cat.h"
#include "cli/sheets/segment_list.h"
#include "gtest/gtest.h"
#include "report/text.h"
#include "tests/support/status_matchers.h"

namespace loudmill::cli {
namespace {

// "name start-end;" for each segment and "!" for each warning, or the error.
std::string Read(absl::string_view bytes, const std::string& encoding = "") {
  const absl::StatusOr<SegmentList> list = ParseSegmentList(bytes, encoding);
  if (!list.ok()) return std::string(list.status().message());
  std::string text;
  for (const SegmentList::Segment& segment : list->segments) {
    const LoggedTimes& times = segment.times;
    absl::StrAppend(&text, segment.name, " ");
    if (times.start_seconds && times.end_seconds) {
      absl::StrAppend(&text, *times.start_seconds, "-", *times.end_seconds,
                      ";");
      continue;
    }
    absl::StrAppend(&text, times.start_clock, times.start_timecode, "-",
                    times.end_clock, times.end_timecode,
                    times.duration_timecode);
    if (times.duration_seconds)
      absl::StrAppend(&text, "+", *times.duration_seconds);
    text += ";";
  }
  return text + std::string(list->warnings.size(), '!');
}

// Latin-1 as UTF-16 or UTF-32.
std::string Widen(absl::string_view text, size_t width, bool big_endian) {
  std::string wide(text.size() * width, '\0');
  for (size_t i = 0; i < text.size(); ++i) {
    wide[i * width + (big_endian ? width - 1 : 0)] = text[i];
  }
  return wide;
}

TEST(SegmentList, AnyLayoutGivesTheSameSegments) {
  for (absl::string_view text :
       {"name,start,end\nCafé,30,90.5\n",
        "\ufeffNAME,START,END\r\nCafé,30,90.5\r\n\x1a",
        "name,start,end\rCafé,30,90.5",
        "name,start,end\n,[s],hh:mm:ss\nCafé,３０,１：３０．５",
        "sep=;\nName;Start;End\nCafé;30;90,5\n",
        "Spot\tStart time\tDuration (s)\nCafé\t0:30\t60.5 s\n",
        "| Title | In | Out |\n| Café | 00:00:30 | 00:01:30.500 |\n",
        "Log, Monday\n,,\n\n,name,start,end,\n,,\n,Café,30,90.5,\n,,\n",
        "\"end\", x, start, name\n\"90,5\", \"a\n\"\"b\", 30, \" Café\u00a0\"",
        "id,name,start_seconds,end,length\n7,=\"Café\",'30,,6.05E+01\n",
        "name,start,end\nCafé,12:00:30 AM,12:01:30.5 am\nname,start,end\n"}) {
    EXPECT_EQ(Read(text), "Café 30-90.5;") << text;
  }
}

TEST(SegmentList, TrafficSystemsLogsKeepTheirClock) {
  const std::pair<const char*, const char*> cases[] = {
      {"As-run\n\nAir Time;Length;House #;Title\n11:59:55 PM;:60;A1;a",
       "a 11:59:55 PM-+60;"},
      {"Air Date,Sched Time,Actual Time,Len,ISCI\n12/24/2026 "
       "0:00,9:00,090105,30,X\n"
       ",9:02,09.02.00,15,Y",
       "X 12/24/2026 09:01:05-+30;Y 12/24/2026 09:02:00-+15;"},
      {"Title,TC In,TC Out\na,01:00:58;00,01;01;02;02",
       "a 1:00:58;00-1:01:02;02;"},
      {"Title,On Air "
       "(UTC),SOM,EOM,Duration\na,9:00:00,10:00:00:00,10:00:30:00,00:00:30:00",
       "a 9:00:00Z-0:00:30:00;"},
      {"Title,Date,Air Time,Length\na,46380,0.5000,30",
       "a 2026-12-24 12:00:00.000-+30;"},
      {"name,start,end\na,23:59:50,00:00:20", "a 23:59:50-+30;"},
      {"Date/Time,Duration\n2026-12-24T23:59:55Z,30",
       "line 2 2026-12-24T23:59:55Z-+30;"},
      {"Title,Aired,Length\na,9:00,:30\nmissed,--,:30\nswitch,9:01,00:00:00",
       "a 9:00-+30;!!"}};
  for (const auto& [text, segments] : cases) EXPECT_EQ(Read(text), segments);
}

TEST(SegmentList, EncodingsAreRecognised) {
  constexpr absl::string_view kLatin = "name,start,end\nCaf\xe9,1,2\n";
  for (const size_t width : {2, 4}) {
    for (const bool big_endian : {false, true}) {
      EXPECT_EQ(Read(Widen(kLatin, width, big_endian)), "Café 1-2;");
    }
  }
  EXPECT_EQ(Read("\xff\xfe" + Widen(kLatin, 2, false)), "Café 1-2;");
  EXPECT_EQ(Read("\xfe\xff" + Widen(kLatin, 2, true)), "Café 1-2;");
  EXPECT_EQ(Read("name,start,end\nÉté\xff,1,2"), "Été\\xff 1-2;");
  EXPECT_EQ(Read(kLatin), "Café 1-2;!");
  EXPECT_EQ(Read(kLatin, "windows-1251"), "Cafй 1-2;");
}

TEST(SegmentList, TheSheetDecidesWhatGroupsThousands) {
  EXPECT_EQ(Read("start;end\n1.234;1.300,5"), "line 2 1234-1300.5;");
  EXPECT_EQ(Read("start,end\n\"1,234\",1300.5"), "line 2 1234-1300.5;");
  EXPECT_EQ(Read("start;end\n1 234;1'300.5"), "line 2 1234-1300.5;");
  EXPECT_EQ(Read("start,end\n1.234,2"), "line 2 1.234-2;");
  EXPECT_EQ(Read("start;end\n1,234;2"), "line 2 1.234-2;");
}

TEST(SegmentList, NotesAndSumsAreLeftOutWithAWarning) {
  EXPECT_EQ(Read("name,start,length\nBreak 1\na,1,2\nTotal,1,2"), "a 1-3;!!");
}

TEST(SegmentList, WhatIsUnclearIsRefusedByLine) {
  const std::pair<const char*, const char*> cases[] = {
      {"", "no row names the columns"},
      {"a,1,2", "no row names the columns"},
      {"start (ms),end (ms)\n1,2", "no row names the columns"},
      {"PK\3\4", "save it as CSV"},
      {"start,end\n", "no segment"},
      {"start,end,Start\n1,2,3", "line 1: two columns give the start"},
      {"start;end\n1.234;2000",
       "line 2: the start \"1.234\" may be a fraction"},
      {"start,end\n\n00:00:01:12,9", "line 3: the end \"9\" is not a time"},
      {"Air Time,Length\nnoon,:30", "is not a time of day"},
      {"Date,Air Time,Length\n31/31/26,9:00,:30", "has no valid date"},
      {"start,end\n1,5,2,5", "line 2: more cells"},
      {"start,end\nms,ms\n1,2", "line 2: the start \"ms\" is not a time"},
      {"start,end\n1,", "the end is missing"},
      {"start,end\n2,1", "must end after"},
      {"start,end\n-1,1", "is not a time"},
      {"start,end\n1,0:75", "is not a time"},
      {"start,end\n1,5 ms", "is not a time"},
      {"start,end\n1,1e99", "is not a time"},
      {"start,end,name\n1,2,\"a\n3,4,b", "never closed"}};
  for (const auto& [text, message] : cases) {
    EXPECT_TRUE(FailsWith(ParseSegmentList(text),
                          absl::StatusCode::kInvalidArgument, message))
        << text;
  }
}

TEST(SegmentList, DamagedListsGiveValidSegmentsOrAnError) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string text = "Log\nname;start;end\n\"a\";0:01,5;1.200,5\nb;7;9\n";
    for (int i = 0; i < 3; ++i)
      text[random() % text.size()] = static_cast<char>(random());
    const absl::StatusOr<SegmentList> list = ParseSegmentList(text);
    if (!list.ok()) continue;
    for (const SegmentList::Segment& segment : list->segments) {
      if (!segment.times.start_seconds) continue;
      EXPECT_GE(segment.times.start_seconds, 0);
      EXPECT_GT(segment.times.end_seconds, segment.times.start_seconds);
      EXPECT_EQ(AsUtf8(segment.name), segment.name);
    }
  }
}

}  // namespace
}  // namespace loudmill::cli
