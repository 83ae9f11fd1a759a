#include "audio/utf8.h"
#include "gtest/gtest.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

std::string Line(LogFormat format, absl::string_view input) {
  return FormatLogEvent(format, "job", {{"input", input}, {"empty", ""}});
}

TEST(LogTest, PlainWordsAndLettersOfAnyLanguageStayReadable) {
  EXPECT_EQ(Line(LogFormat::kText, "a/b.m4a"), "job input=a/b.m4a");
  EXPECT_EQ(Line(LogFormat::kText, "é 音"), "job input=\"é 音\"");
  EXPECT_EQ(Line(LogFormat::kJson, "a"), R"("event":"job","input":"a")");
}

TEST(LogTest, TextStaysText) {
  EXPECT_EQ(Line(LogFormat::kText, "a\" code=OK\\"),
            R"(job input="a\" code=OK\\")");
  EXPECT_EQ(Line(LogFormat::kText, "\n\x1b[2J\xc2\x9b\xe2\x80\xa8{}%v"),
            R"(job input="\u000a\u001b[2J\u009b\u2028{}%v")");
  // A stray byte, an overlong newline and a character that is cut short.
  EXPECT_EQ(Line(LogFormat::kText, "\xff\xc0\x8a\xe2"),
            R"(job input="\ufffd\ufffd\ufffd\ufffd")");
  EXPECT_LT(Line(LogFormat::kText, std::string(1 << 20, 'a')).size(), 2100U);
}

TEST(Utf8Test, AnyBytesBecomeShortValidTextWithBothEnds) {
  EXPECT_EQ(ShortValidText("é\xff\xe2\x80"), "é???");
  std::string text = "name: ";
  for (int i = 0; i < 5000; ++i) text += "音";
  const std::string shortened = ShortValidText(text + ": cause");
  EXPECT_LT(shortened.size(), 2020U);
  EXPECT_TRUE(shortened.starts_with("name: ") &&
              shortened.ends_with(": cause"));
}

}  // namespace
}  // namespace loudmill
