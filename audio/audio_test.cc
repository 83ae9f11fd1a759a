#include <random>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "audio/block.h"
#include "audio/byte_source.h"
#include "audio/channel_layout.h"
#include "audio/limits.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum Channel;

TEST(BitsTest, ReadsBackFieldsOfAnyWidth) {
  std::mt19937 random(1);
  std::vector<std::pair<uint32_t, int>> fields;
  BitWriter writer;
  for (int i = 0; i < 1000; ++i) {
    const int count = static_cast<int>(random() % 33);
    fields.emplace_back(random() & ((uint64_t{1} << count) - 1), count);
    writer.Write(fields.back().first, count);
  }
  const std::vector<uint8_t> bytes = writer.Finish();
  BitReader reader(bytes);
  for (const auto& [value, count] : fields)
    ASSERT_EQ(reader.Read(count), value);
  EXPECT_FALSE(reader.overrun());
}

TEST(BitsTest, YieldsZerosPastTheEnd) {
  const std::vector<uint8_t> bytes = FromHex("ff");
  BitReader reader(bytes);
  EXPECT_EQ(reader.ReadSigned(4), -1);
  EXPECT_EQ(reader.Read(8), 0xf0U);
  EXPECT_TRUE(reader.overrun());
  EXPECT_TRUE(reader.ReadBytes(size_t{1} << 50).empty());
}

TEST(BitsTest, AddsUpEscapedValues) {
  const std::vector<uint8_t> bytes = FromHex("3 f02 fff0001 0");
  BitReader reader(bytes);
  EXPECT_EQ(reader.ReadEscaped(4, 8, 16), 3U);
  EXPECT_EQ(reader.ReadEscaped(4, 8, 16), 15U + 2);
  EXPECT_EQ(reader.ReadEscaped(4, 8, 16), 15U + 255 + 1);
}

TEST(ChannelLayoutTest, TellsSurroundsFromRears) {
  const ChannelLayout five_one = {kL, kR, kC, kLfe, kLs, kRs};
  EXPECT_EQ(LayoutFromWaveMask(0x3f, 6), five_one);
  EXPECT_EQ(LayoutFromWaveMask(0x60f, 6), five_one);
  EXPECT_EQ(LayoutFromWaveMask(0x63f, 8),
            (ChannelLayout{kL, kR, kC, kLfe, kLsr, kRsr, kLs, kRs}));
}

TEST(ChannelLayoutTest, AssumedLayoutsAreInWaveOrder) {
  for (size_t count = 1; count <= 12; ++count) {
    const ChannelLayout layout = AssumedLayout(count);
    const std::vector<size_t> order = WaveOrder(layout);
    EXPECT_TRUE(std::is_sorted(order.begin(), order.end())) << count;
    EXPECT_EQ(LayoutFromWaveMask(WaveMask(layout), count), layout) << count;
  }
}

TEST(ChannelLayoutTest, ReordersMpegLayouts) {
  EXPECT_EQ(WaveOrder(*DefinedLayout(6)),
            (std::vector<size_t>{1, 2, 0, 5, 3, 4}));
  EXPECT_EQ(WaveMask(*DefinedLayout(12)), 0x63fU);
  EXPECT_EQ(ChannelFromName("lfe"), kLfe);
}

TEST(BlockTest, SlicesShareThePlanes) {
  BlockBuffer buffer({.sample_rate_hz = 48000, .layout = {kL, kR}}, 5);
  buffer.channel(1)[3] = 0.5F;
  EXPECT_EQ(buffer.View(5).Slice(1, 4).Slice(2, 1).channel(1)[0], 0.5F);
  EXPECT_EQ(reinterpret_cast<uintptr_t>(buffer.channel(1).data()) % 64, 0U);
}

TEST(ByteSourceTest, RefusesAClaimedSizeWithoutAllocating) {
  MemorySource source(FromHex("010203"));
  EXPECT_TRUE(FailsWith(source.ReadBytes(1, uint64_t{1} << 60),
                        absl::StatusCode::kDataLoss, "ends at byte 3"));
  EXPECT_EQ(*source.ReadBytes(1, 2), FromHex("0203"));
}

TEST(LimitsTest, EachRefusalNamesItsLimit) {
  for (const LimitInfo& info : AllLimits()) {
    EXPECT_OK(CheckLimit(info.limit, info.default_value));
    EXPECT_TRUE(FailsWith(CheckLimit(info.limit, info.default_value + 1),
                          absl::StatusCode::kOutOfRange, info.name));
  }
}

}  // namespace
}  // namespace loudmill
