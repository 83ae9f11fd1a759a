// Seeking, threads and memory, on a stream long enough to need them.

#include <random>

#include "codec/als/decoder.h"
#include "codec/als/encoder/encoder.h"
#include "codec/als/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/one_block.h"
#include "tests/support/status_matchers.h"
#include "tests/support/test_threads.h"

namespace loudmill::als {
namespace {

constexpr size_t kFrames = 500'001;

struct LongStream {
  std::vector<int32_t> samples;
  Config config;
  std::vector<Bytes> units;
};

const LongStream& Mono() {
  static const LongStream stream = [] {
    const AudioFormat format = {48000, AssumedLayout(1), 16};
    BlockBuffer buffer(format, kFrames);
    std::mt19937 random(1);
    int32_t sample = 0;
    for (int32_t& each : buffer.integers(0)) {
      each = sample = sample * 7 / 8 + static_cast<int32_t>(random() % 64);
    }
    OneBlock source(buffer.View(kFrames));
    const auto encoder = OpenEncoder({.format = format}, source).value();
    LongStream made = {
        {buffer.integers(0).begin(), buffer.integers(0).end()}, {}, {}};
    while (const auto unit = encoder->Next().value())
      made.units.emplace_back(unit->bytes.begin(), unit->bytes.end());
    made.config = ParseMpeg4Config(encoder->stream().config.bytes).value();
    return made;
  }();
  return stream;
}

Bytes RawFile(UnitSizes unit_sizes) {
  Config config = Mono().config;
  config.unit_sizes = unit_sizes;
  Bytes frames;
  for (const Bytes& unit : Mono().units) {
    if (unit_sizes == UnitSizes::kInConfig)
      config.unit_bytes.push_back(unit.size());
    for (int shift = 24; unit_sizes == UnitSizes::kInFrames && shift >= 0;
         shift -= 8) {
      frames.push_back(unit.size() >> shift);
    }
    frames.insert(frames.end(), unit.begin(), unit.end());
  }
  Bytes file = WriteConfig(config);
  file.insert(file.end(), frames.begin(), frames.end());
  return file;
}

// As MP4 has it: a packet for each unit.
TestStream Track() {
  return {SplitRawFile(RawFile(UnitSizes::kNowhere)).value().config,
          Mono().units};
}

TEST(Threads, DecodeEveryLayoutOfUnits) {
  for (const TestStream& stream :
       {Track(), SplitRawFile(RawFile(UnitSizes::kInFrames), 5000).value(),
        SplitRawFile(RawFile(UnitSizes::kInConfig), 5000).value()}) {
    TestThreads threads;
    ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                         DecodeAll(stream, {.idle_threads = &threads}));
    EXPECT_TRUE(decoded.integers == Mono().samples);
    EXPECT_EQ(threads.parts_run, 3U);
  }
}

TEST(Threads, AreNotMisledByFalseStarts) {
  const Bytes lying =
      WithConfig(RawFile(UnitSizes::kInConfig),
                 [](Config& config) { config.unit_bytes[7] += 5; });
  for (const Bytes& file : {RawFile(UnitSizes::kNowhere), lying}) {
    TestThreads threads;
    ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                         DecodeAll(SplitRawFile(file, 5000).value(),
                                   {.idle_threads = &threads}));
    EXPECT_TRUE(decoded.integers == Mono().samples);
  }
}

TEST(Threads, ReportDamageAsOneThreadDoes) {
  for (const size_t unit : {0, 8}) {
    TestStream stream = Track();
    stream.packets[unit][1000] ^= 1;
    TestThreads threads;
    const absl::Status alone = DecodeAll(stream).status();
    EXPECT_EQ(alone.code(), absl::StatusCode::kDataLoss);
    EXPECT_EQ(DecodeAll(stream, {.idle_threads = &threads}).status(), alone);
  }
}

TEST(Seeking, StartsAtAnyUnitAndOwnsUpToTheCrc) {
  TestStream stream = Track();
  stream.packets.erase(stream.packets.begin(), stream.packets.begin() + 19);
  const uint64_t first = 19 * Mono().config.unit_length();
  ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                       DecodeAll(stream, {.first_frame = first}));
  EXPECT_TRUE(decoded.integers == std::vector(&Mono().samples[first],
                                              Mono().samples.data() + kFrames));
  ASSERT_EQ(decoded.notes.warnings.size(), 1U);
  EXPECT_TRUE(absl::StrContains(decoded.notes.warnings[0], "CRC"));
  EXPECT_TRUE(FailsWith(DecodeAll(stream, {.first_frame = first + 1}),
                        absl::StatusCode::kInvalidArgument,
                        "random-access unit"));
}

TEST(Memory, TheDecoderReadsOnlyALittleAhead) {
  const TestStream stream =
      SplitRawFile(RawFile(UnitSizes::kNowhere), 1000).value();
  TestPackets packets;
  packets.Add(stream);
  ASSERT_OK_AND_ASSIGN(const auto decoder, OpenDecoder(stream.config, packets));
  for (size_t frames = 0; frames < kFrames;) {
    ASSERT_OK_AND_ASSIGN(const AudioBlock block, decoder->Next());
    ASSERT_FALSE(block.empty());
    frames += block.frames;
    ASSERT_LE(packets.given(), stream.packets.size() * frames / kFrames + 12);
  }
}

}  // namespace
}  // namespace loudmill::als
