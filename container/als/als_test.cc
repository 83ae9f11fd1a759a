#include "codec/als/config.h"
#include "container/als/demuxer.h"
#include "container/als/muxer.h"
#include "container/als/stored_items.h"
#include "container/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Code = absl::StatusCode;

Config SmallConfig() {
  return {.sample_rate_hz = 96000,
          .length = 0,
          .channel_count = 2,
          .frame_length = 8,
          .frames_per_unit = 1,
          .header = Bytes(10'000, 7),
          .crc = 0};
}

CodedStream StreamOf(const Config& config) {
  return {{.family = CodecFamily::kMpeg4,
           .bytes = WrapForMpeg4(config.sample_rate_hz, WriteConfig(config))}};
}

TEST(RawFile, IsReadFromAPipeAsItWasWritten) {
  Config config = SmallConfig();
  MemorySink sink;
  ASSERT_OK_AND_ASSIGN(const auto muxer, OpenMuxer(StreamOf(config), sink));
  const Bytes unit(1 << 20, 9);
  ASSERT_OK(muxer->Write({.bytes = unit}));
  config.length = 5;
  config.crc = 0x12345678;
  ASSERT_OK(muxer->Finish(StreamOf(config)));

  EXPECT_TRUE(Recognizes(sink.bytes()));
  PipeSource pipe(sink.bytes());
  ASSERT_OK_AND_ASSIGN(const auto demuxer, OpenDemuxer(pipe));
  const AudioTrack& track = demuxer->tracks().at(0);
  EXPECT_EQ(track.duration.value().ticks, 5U);
  ASSERT_OK_AND_ASSIGN(const Config read,
                       ParseMpeg4Config(track.config->bytes));
  EXPECT_EQ(read.crc, config.crc);
  EXPECT_EQ(read.header, config.header);
  EXPECT_EQ(read.unit_sizes, UnitSizes::kInFrames);
  ASSERT_OK_AND_ASSIGN(const auto reader, demuxer->OpenTrack(0));
  EXPECT_TRUE(ReadToEnd(*reader).value() == Join({FromHex("00100000"), unit}));
  EXPECT_LT(pipe.peak_kept_bytes(), 100'000U);
}

TEST(RawFile, ACutConfigurationIsDataLoss) {
  Bytes file = WriteConfig(SmallConfig());
  file.pop_back();
  MemorySource source(file);
  EXPECT_TRUE(
      FailsWith(OpenDemuxer(source), Code::kDataLoss, "ALSSpecificConfig"));
  EXPECT_FALSE(Recognizes(Text("ALS")));
}

TEST(RawFile, CannotStateALengthPast32Bits) {
  Config config = SmallConfig();
  MemorySink sink;
  ASSERT_OK_AND_ASSIGN(const auto muxer, OpenMuxer(StreamOf(config), sink));
  config.length = uint64_t{1} << 32;
  EXPECT_TRUE(
      FailsWith(muxer->Finish(StreamOf(config)), Code::kOutOfRange, "MP4"));
}

TEST(StoredItems, AreTheEndsOfTheOriginalFile) {
  const Bytes original = ReadFile("tests/data/als/trailer.wav");
  MemorySource source(ReadFile("tests/data/als/items.mp4"));
  ASSERT_OK_AND_ASSIGN(const StoredItems items, ReadStoredItems(source));
  EXPECT_EQ(items.header, Bytes(original.begin(), original.begin() + 44));
  EXPECT_EQ(items.trailer, Bytes(original.end() - 12, original.end()));

  MemorySource bare(FromHex("00000008 66726565"));
  EXPECT_TRUE(FailsWith(ReadStoredItems(bare), Code::kDataLoss, "'meta' box"));
}

}  // namespace
}  // namespace loudmill::als
