#include <random>
#include <string>

#include "absl/strings/escaping.h"
#include "container/ts/packet.h"
#include "container/ts/scte35.h"
#include "container/ts/tables.h"
#include "tests/support/status_matchers.h"

namespace loudmill::ts {
namespace {

using Buffer = std::vector<uint8_t>;

Buffer FromHex(std::string hex) {
  std::erase(hex, ' ');
  const std::string bytes = absl::HexStringToBytes(hex);
  return {bytes.begin(), bytes.end()};
}

// `hex` follows section_length.
Buffer Section(uint8_t table_id, const std::string& hex) {
  Buffer bytes = FromHex(hex);
  const size_t length = bytes.size() + kCrcBytes;
  bytes.insert(bytes.begin(),
               {table_id, static_cast<uint8_t>(0xb0 | length >> 8),
                static_cast<uint8_t>(length)});
  const uint32_t crc = SectionCrc(bytes);
  for (int shift = 24; shift >= 0; shift -= 8) bytes.push_back(crc >> shift);
  return bytes;
}

TEST(SectionTest, TheCrcIsThatOfMpeg2) {
  EXPECT_EQ(SectionCrc(FromHex("313233343536373839")), 0x0376e6e7U);
}

TEST(SectionTest, SectionsAreFoundWhereverPacketsCutThem) {
  const Buffer one = Section(0x42, std::string(600, '1'));
  const Buffer other = Section(0x42, "2222");
  for (size_t cut = 1; cut < one.size(); ++cut) {
    std::vector<Buffer> found;
    const auto take = [&](Bytes section) {
      found.emplace_back(section.begin(), section.end());
    };
    const size_t rest = std::min<size_t>(one.size() - cut, 100);
    Buffer first = {0};
    first.insert(first.end(), one.data(), one.data() + cut);
    Buffer last = {static_cast<uint8_t>(rest)};
    last.insert(last.end(), one.data() + one.size() - rest,
                one.data() + one.size());
    last.insert(last.end(), other.begin(), other.end());
    last.resize(184, 0xff);
    SectionAssembler assembler;
    assembler.Add(first, true, take);
    assembler.Add(Bytes(one).subspan(cut, one.size() - cut - rest), false,
                  take);
    assembler.Add(last, true, take);
    ASSERT_EQ(found, (std::vector{one, other})) << cut;
  }
}

TEST(ScannerTest, FindsPacketsOfEachSizeAfterDamage) {
  std::mt19937 random(1);
  for (const size_t stride : {188, 192, 204}) {
    Buffer bytes(random() % 188);
    for (uint8_t pid = 0; pid < 40; ++pid) {
      if (pid == 20) bytes.resize(bytes.size() + 1000);
      bytes.insert(bytes.end(), {0x47, 0, pid, 0x10});
      bytes.resize(bytes.size() + stride - 4);
    }
    MemorySource source(bytes);
    EXPECT_TRUE(*PacketsStartAt(source, 0));
    PacketScanner scanner(source, 0);
    for (int pid = 0; pid < 40; ++pid) ASSERT_EQ(scanner.Next()->pid(), pid);
    EXPECT_FALSE(scanner.Next());
    EXPECT_EQ(scanner.stray_bytes(), 1000U);
  }
}

TEST(TablesTest, NamesAreReadInTheirCharacterTables) {
  const auto dvb = ParseServiceNames(Section(
      0x42,
      "0001 c1 00 00 0001 ff"
      "000b fc 800c 480a 01 00 07 86 43 61 66 c2 65 87"  // ISO 6937, emphasis
      "000c fc 800a 4808 01 02 15 58 03 01 b4 b0"));     // ISO 8859-5
  ASSERT_EQ(dvb.size(), 2U);
  EXPECT_EQ(dvb[0].name, "Café");
  EXPECT_EQ(dvb[1].provider, "X");
  EXPECT_EQ(dvb[1].name, "ДА");
  const auto atsc = ParseServiceNames(
      Section(0xc8,
              "0123 c1 00 00 00 01 004b 0041 0000 0000 0000 0000 0000"
              "f01c01 04 00000000 0123 0003 0dc2 0001 fc00 fc00"));
  ASSERT_EQ(atsc.size(), 1U);
  EXPECT_EQ(atsc[0].name, "KA");
  EXPECT_EQ(atsc[0].channel, "7.1");
  EXPECT_EQ(atsc[0].number, 3U);
}

TEST(TablesTest, EachStandardTellsTheTime) {
  // The example of EN 300 468.
  EXPECT_EQ(ParseTime(FromHex("70 7005 c079 124500"))->ToString(),
            "1993-10-13 12:45:00.000");
  EXPECT_EQ(ParseTime(Section(0x73,
                              "c079 124500 f00f 580d 555341 03 0530 "
                              "c100 010000 0430"))
                ->ToString(),
            "1993-10-13 07:15:00.000");
  // A day of GPS time, and 18 leap seconds.
  EXPECT_EQ(
      ParseTime(Section(0xcd, "0000 c1 00 00 00 00015192 12 6000"))->ToString(),
      "1980-01-07 00:00:00.000");
  EXPECT_FALSE(ParseTime(FromHex("70 7005 ffff ffffff")));
}

// With a pts_adjustment of one second. `hex` starts at the command's length.
absl::StatusOr<std::vector<Cue>> Cues(const std::string& hex) {
  return ParseSpliceInfo(Section(0xfc, "00 0000015f90 00 fff" + hex));
}

TEST(Scte35Test, ASpliceInsertIsAdjustedRoundTheClock) {
  const Cue out =
      Cues("014 05 00000007 7f ef ff ffffffff fe002932e0 00000000 0000")->at(0);
  EXPECT_EQ(out.kind, Cue::Kind::kStart);
  EXPECT_NEAR(*out.clock_seconds, 1, 1e-4);
  EXPECT_EQ(out.duration_seconds, 30);
  // By components, and with the length that older encoders leave unstated.
  const Cue in =
      Cues("fff 05 00000007 7f 0f 02 01 fe00015f90 02 7f 00000000 0000")->at(0);
  EXPECT_EQ(in.kind, Cue::Kind::kEnd);
  EXPECT_EQ(in.clock_seconds, 2);
  EXPECT_EQ(in.id, out.id);
  EXPECT_FALSE(
      Cues("00a 05 00000007 7f df 00000000 0000")->at(0).clock_seconds);
  EXPECT_EQ(Cues("005 05 00000007 ff 0000")->at(0).kind, Cue::Kind::kCancel);
}

TEST(Scte35Test, ATimeSignalGivesACueForEachBreakOrAdvert) {
  const std::vector<Cue> cues = *Cues(
      "005 06 fe00015f90 004b"
      "020f 43554549 00000001 7f bf 0000 10 0101"  // A programme starts.
      "020f 43554549 00000002 7f bf 0000 35 0101"
      "0227 43554549 00000003 7f ff 00002932e0 0d13"
      "0903 414243 030c 414243443031323330303048 30 0101");
  ASSERT_EQ(cues.size(), 2U);
  EXPECT_EQ(cues[0].kind, Cue::Kind::kEnd);
  EXPECT_EQ(cues[0].level, Cue::Level::kBreak);
  EXPECT_EQ(cues[1].level, Cue::Level::kAdvert);
  EXPECT_EQ(cues[1].ad_id, "ABCD0123000H");
  EXPECT_EQ(cues[1].clock_seconds, 2);
  EXPECT_EQ(cues[1].duration_seconds, 30);
}

TEST(Scte35Test, WhatCannotBeReadIsAnError) {
  Buffer section = Section(0xfc, "00 8000000000 00 fff000 00 0000");
  EXPECT_TRUE(absl::IsUnimplemented(ParseSpliceInfo(section).status()));
  section[4] = 0;
  EXPECT_TRUE(absl::IsDataLoss(ParseSpliceInfo(section).status()));
  EXPECT_FALSE(Cues("005 06 fe00015f90 0040").ok());
}

}  // namespace
}  // namespace loudmill::ts
