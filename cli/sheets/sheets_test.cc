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
    absl::StrAppend(&text, segment.name, " ", segment.start_seconds, "-",
                    segment.end_seconds, ";");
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
      {"start,end\n\n00:00:01:12,9",
       "line 3: the start \"00:00:01:12\" is a timecode"},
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
      EXPECT_GE(segment.start_seconds, 0);
      EXPECT_GT(segment.end_seconds, segment.start_seconds);
      EXPECT_EQ(AsUtf8(segment.name), segment.name);
    }
  }
}

}  // namespace
}  // namespace loudmill::cli
