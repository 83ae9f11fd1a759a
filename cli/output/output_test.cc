#include <random>
#include <string>

#include "cli/output/json.h"
#include "cli/output/layout.h"
#include "gtest/gtest.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

TEST(Text, ValidUtf8IsKept) {
  const std::string name = "Müller 東京 🎵 \\.wav";
  EXPECT_EQ(AsUtf8(name), name);
  EXPECT_EQ(Printable(name), name);
}

TEST(Text, InvalidBytesAreSpelledOut) {
  EXPECT_EQ(AsUtf8("caf\xe9\n"), "caf\\xe9\n");
  EXPECT_EQ(AsUtf8("\xc0\xaf"), "\\xc0\\xaf");           // Overlong.
  EXPECT_EQ(AsUtf8("\xed\xa0\x80"), "\\xed\\xa0\\x80");  // A surrogate.
  EXPECT_EQ(AsUtf8("\xf4\x90\x80\x80"), "\\xf4\\x90\\x80\\x80");  // Too high.
  EXPECT_EQ(AsUtf8("\xe6\x9d"), "\\xe6\\x9d");                    // Cut short.
}

TEST(Text, ControlsAreSpelledOutForTheTerminal) {
  EXPECT_EQ(Printable("\x1b[2J\n\r\x7f\xc2\x9b\xe2\x80\xae"),
            "\\x1b[2J\\n\\x0d\\x7f\\u009b\\u202e");
}

TEST(Text, AnyBytesBecomeTextThatNeedsNoMoreEscaping) {
  std::mt19937 random(1);
  for (int round = 0; round < 2000; ++round) {
    std::string bytes(random() % 12, 0);
    for (char& byte : bytes) byte = static_cast<char>(random());
    const std::string text = Printable(bytes);
    EXPECT_EQ(Printable(text), text);
    EXPECT_EQ(Printable(AsUtf8(bytes)), text);
    EXPECT_LE(DisplayWidth(KeepEnd(text, round % 9)), round % 9u);
  }
}

TEST(Text, WidthIsInCells) {
  EXPECT_EQ(DisplayWidth("東京"), 4u);
  EXPECT_EQ(DisplayWidth("e\xcc\x81"), 1u);
  EXPECT_EQ(AlignRight("東", 3), " 東");
  EXPECT_EQ(KeepEnd("folder/spot.wav", 11), "...spot.wav");
  EXPECT_EQ(Wrap("aaaa bbbbb c", 70),
            "aaaa bbbbb\n" + std::string(70, ' ') + "c");
}

TEST(Units, HalvesRoundAwayFromZero) {
  EXPECT_EQ(FormatTenths(-23.05), "-23.1");
  EXPECT_EQ(FormatTenths(1.15), "1.2");
  EXPECT_EQ(FormatTenths(-0.04), "0.0");
  EXPECT_EQ(FormatLevel(std::nullopt, "LUFS"), "-");
  EXPECT_EQ(FormatGain(-0.04), "+0.0 dB");
}

TEST(Units, TimesCarry) {
  EXPECT_EQ(FormatTime(7.54), "0:07.5");
  EXPECT_EQ(FormatTime(59.96), "1:00.0");
  EXPECT_EQ(FormatTime(86399.99), "24:00:00.0");
  EXPECT_EQ(FormatRate(22050), "22.05 kHz");
}

TEST(Layout, FieldsLineUp) {
  FieldList fields;
  fields.Add("Range", "4 LU");
  fields.AddGap();
  fields.Add("True peak", "a\nb");
  EXPECT_EQ(fields.ToString(), "  Range      4 LU\n\n  True peak  a\\nb\n");
}

TEST(Layout, ATableHasOneHeading) {
  Table table({{"Peak", "dBTP", 5}, {"File"}});
  EXPECT_EQ(table.Row({{"-1.0"}, {"a.wav"}}),
            " Peak  File\n dBTP\n -1.0  a.wav\n");
  EXPECT_EQ(table.Row({{"-12.0"}, {"b"}}), "-12.0  b\n");
}

TEST(Json, ErrorsKeepNamesAsText) {
  EXPECT_EQ(JsonErrorLine("\"\\\n\xc2\x9b\xff", absl::NotFoundError("gone")),
            R"({"input":"\"\\\u000a\u009b\\xff",)"
            R"("error":{"code":"NOT_FOUND","message":"gone"}})"
            "\n");
}

}  // namespace
}  // namespace loudmill::cli
