// A second thread on a stream without random access.

#include <algorithm>
#include <random>

#include "absl/strings/match.h"
#include "codec/als/decoder.h"
#include "codec/als/encoder/encoder.h"
#include "codec/als/encoder/frame_encoder.h"
#include "codec/als/samples.h"
#include "codec/als/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/one_block.h"
#include "tests/support/status_matchers.h"
#include "tests/support/test_threads.h"

namespace loudmill::als {
namespace {

constexpr size_t kFrames = 300'001;

// Related channels near full scale, where damage soon passes it.
const BlockBuffer& Source() {
  static const BlockBuffer source = [] {
    BlockBuffer buffer({48000, AssumedLayout(2), 16}, kFrames);
    std::mt19937 random(1);
    int32_t sample = 0;
    for (size_t i = 0; i < kFrames; ++i) {
      sample += static_cast<int32_t>(random() % 1025) - 512;
      sample = std::clamp(sample, -32700, 32700);
      buffer.integers(0)[i] = sample;
      buffer.integers(1)[i] = sample + static_cast<int32_t>(random() % 8);
    }
    return buffer;
  }();
  return source;
}

const Bytes& File() {
  static const Bytes file = [] {
    const AudioBlock all = Source().View(kFrames);
    OneBlock source(all);
    const auto whole = OpenEncoder({.format = *all.format}, source).value();
    Config config = ParseMpeg4Config(whole->stream().config.bytes).value();
    config.frames_per_unit = 0;
    config.length = kFrames;
    SampleCrc crc(config);
    crc.Add(all);
    config.crc = crc.value();
    const auto frame_at = [&](size_t first) {
      first = std::min(first, kFrames);
      return all.Slice(first, std::min(config.frame_length, kFrames - first));
    };
    FrameEncoder encoder(config);
    BitWriter bits;
    bits.WriteBytes(WriteConfig(config));
    for (size_t first = 0; first < kFrames; first += config.frame_length) {
      encoder.Write(frame_at(first), frame_at(first + config.frame_length),
                    /*is_random_access=*/false, bits);
    }
    return bits.Finish();
  }();
  return file;
}

struct Outcome {
  std::vector<int32_t> right;
  absl::Status status;
};

// With `threads`, they come and go between blocks.
Outcome Decode(const Bytes& file, TestThreads* threads) {
  const TestStream stream = SplitRawFile(file, 5000).value();
  TestPackets packets;
  packets.Add(stream);
  const auto decoder =
      OpenDecoder(stream.config, packets, {.idle_threads = threads}).value();
  Outcome outcome;
  for (size_t turn = 0;; ++turn) {
    if (threads != nullptr) threads->idle = turn / 20 == 1 ? 0 : 1;
    const absl::StatusOr<AudioBlock> block = decoder->Next();
    outcome.status = block.status();
    if (!block.ok() || block->empty()) return outcome;
    outcome.right.insert(outcome.right.end(), block->integers(1).begin(),
                         block->integers(1).end());
  }
}

TEST(FramePipeline, GivesTheSourceBack) {
  TestThreads threads;
  const Outcome outcome = Decode(File(), &threads);
  EXPECT_OK(outcome.status);
  const std::span<const int32_t> right = Source().View(kFrames).integers(1);
  EXPECT_TRUE(outcome.right == std::vector(right.begin(), right.end()));
  EXPECT_GE(threads.errands_started, 4U);
}

TEST(FramePipeline, StopsAtDamageJustWhereOneThreadDoes) {
  std::vector<Bytes> files = {
      WithConfig(File(), [](Config& config) { config.crc = 1; }),
      Bytes(File().begin(), File().end() - 70'000)};
  std::mt19937 random(2);
  for (int i = 0; i < 12; ++i) {
    Bytes& file = files.emplace_back(File());
    file[1000 + random() % (file.size() - 1000)] ^= 0xFF;
  }
  std::string messages;
  for (const Bytes& file : files) {
    TestThreads threads;
    const Outcome alone = Decode(file, nullptr);
    const Outcome helped = Decode(file, &threads);
    EXPECT_EQ(alone.status.code(), absl::StatusCode::kDataLoss);
    EXPECT_EQ(helped.status, alone.status);
    EXPECT_TRUE(helped.right == alone.right) << alone.status;
    messages += std::string(alone.status.message());
  }
  // The faults of each stage were met.
  for (const char* cause : {"cut short", "past full scale", "CRC"}) {
    EXPECT_TRUE(absl::StrContains(messages, cause)) << cause;
  }
}

TEST(FramePipeline, MayBeDroppedInMidStream) {
  for (size_t errands = 2; errands <= 4; ++errands) {
    const TestStream stream = SplitRawFile(File()).value();
    TestPackets packets;
    packets.Add(stream);
    TestThreads threads;
    ASSERT_OK_AND_ASSIGN(
        const auto decoder,
        OpenDecoder(stream.config, packets, {.idle_threads = &threads}));
    while (threads.errands_started < errands) {
      ASSERT_OK_AND_ASSIGN(const AudioBlock block, decoder->Next());
      ASSERT_FALSE(block.empty());
    }
  }
}

}  // namespace
}  // namespace loudmill::als
