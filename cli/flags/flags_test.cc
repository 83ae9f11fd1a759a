#include <string>
#include <vector>

#include "cli/flags/arguments.h"
#include "cli/flags/help.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::cli {
namespace {

using Words = std::vector<std::string>;

constexpr Flag kJson = {.name = "json"};
constexpr Flag kOutput = {.name = "output",
                          .letter = 'o',
                          .type = Flag::kFile,
                          .value = "OUT",
                          .required = true};
constexpr Flag kTrack = {.name = "track", .type = Flag::kInteger, .min = 1};
constexpr Flag kTarget = {
    .name = "target", .type = Flag::kNumber, .min = -70, .max = 0};
constexpr Flag kStart = {.name = "start", .type = Flag::kSeconds};
constexpr Flag kFormat = {
    .name = "format", .type = Flag::kChoice, .choices = "s16|f32"};
constexpr Flag kFlags[] = {kJson, kOutput, kTrack, kTarget, kStart, kFormat};

absl::StatusOr<Arguments> Parse(const Words& words) {
  return Arguments::Parse(kFlags, words);
}

TEST(Arguments, FlagsStandAnywhereInBothSpellings) {
  ASSERT_OK_AND_ASSIGN(const Arguments arguments,
                       Parse({"--track", "2", "a", "--format=s16", "-",
                              "--json", "b", "-o", "-", "--target", "-23.5"}));
  EXPECT_EQ(arguments.operands(), (Words{"a", "-", "b"}));
  EXPECT_EQ(arguments.Integer(kTrack), 2);
  EXPECT_EQ(arguments.Text(kFormat), "s16");
  EXPECT_EQ(arguments.Text(kOutput), "-");
  EXPECT_EQ(arguments.Number(kTarget), -23.5);
  EXPECT_TRUE(arguments.Has(kJson));
  EXPECT_FALSE(arguments.Has(kStart));
}

TEST(Arguments, OnlyANumberMayTouchItsLetter) {
  ASSERT_OK_AND_ASSIGN(const Arguments arguments, Parse({"-o12", "a"}));
  EXPECT_EQ(arguments.Text(kOutput), "12");
  EXPECT_EQ(arguments.operands(), Words{"a"});
  EXPECT_FALSE(Parse({"-output"}).ok());
}

TEST(Arguments, TwoDashesEndTheFlags) {
  ASSERT_OK_AND_ASSIGN(const Arguments arguments,
                       Parse({"--", "--json", "-o"}));
  EXPECT_EQ(arguments.operands(), (Words{"--json", "-o"}));
  EXPECT_FALSE(arguments.Has(kJson));
}

TEST(Arguments, TheLastOfARepeatedFlagWins) {
  ASSERT_OK_AND_ASSIGN(
      const Arguments arguments,
      Parse({"-o", "a=b", "--json", "--output=c=d", "--json=false"}));
  EXPECT_EQ(arguments.Text(kOutput), "c=d");
  EXPECT_EQ(arguments.AllTexts(kOutput), (Words{"a=b", "c=d"}));
  EXPECT_FALSE(arguments.Has(kJson));
}

TEST(Arguments, TimesMayHaveMinutesAndHours) {
  EXPECT_EQ(Parse({"--start", "90.5"})->Number(kStart), 90.5);
  EXPECT_EQ(Parse({"--start", "1:30.5"})->Number(kStart), 90.5);
  EXPECT_EQ(Parse({"--start", "2:01:30"})->Number(kStart), 7290);
}

TEST(Arguments, AFlagBeatsADefault) {
  ASSERT_OK_AND_ASSIGN(Arguments arguments, Parse({"--track=2"}));
  EXPECT_OK(arguments.SetDefault(kTrack, "7"));
  EXPECT_OK(arguments.SetDefault(kStart, "5"));
  EXPECT_EQ(arguments.Integer(kTrack), 2);
  EXPECT_EQ(arguments.Number(kStart), 5);
  EXPECT_FALSE(arguments.SetDefault(kFormat, "none").ok());
}

TEST(Arguments, MistakesAreNamed) {
  const std::pair<Words, const char*> cases[] = {
      {{"--jsno"}, "unknown flag --jsno; did you mean --json?"},
      {{"--out=x"}, "did you mean --output?"},
      {{"-x"}, "unknown flag -x"},
      {{"--track"}, "--track needs a value"},
      {{"--output", "--json"}, "--output needs a value"},
      {{"--output="}, "--output needs a value"},
      {{"--track=0"}, "a whole number from 1 up, not \"0\""},
      {{"--track=1.5"}, "a whole number"},
      {{"--track=99999999999999999999"}, "a whole number"},
      {{"--target=nan"}, "a number from -70 to 0"},
      {{"--target=23"}, "a number from -70 to 0"},
      {{"--start=1:75"}, "a time"},
      {{"--start=-0:05"}, "a time"},
      {{"--format=s1"}, "one of s16, f32"},
      {{"--json=maybe"}, "true or false"}};
  for (const auto& [words, message] : cases) {
    const absl::Status status = Parse(words).status();
    EXPECT_TRUE(FailsWith(status, absl::StatusCode::kInvalidArgument, message));
    EXPECT_TRUE(IsUsageError(status));
  }
  EXPECT_FALSE(IsUsageError(absl::InvalidArgumentError("bad media")));
}

TEST(Help, TheSynopsisShowsWhatIsRequired) {
  EXPECT_EQ(Synopsis({.name = "decode",
                      .summary = "",
                      .operand = "FILE",
                      .min_operands = 1,
                      .max_operands = Command::kAny,
                      .flags = {kJson, kOutput}}),
            "loudmill decode FILE... -o OUT [FLAGS]");
  EXPECT_EQ(FlagSpelling(kOutput), "-o, --output OUT");
  EXPECT_EQ(FlagSpelling(kFormat), "--format s16|f32");
}

}  // namespace
}  // namespace loudmill::cli
