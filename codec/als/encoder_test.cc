#include "codec/als/encoder/encoder.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <random>

#include "codec/als/block.h"
#include "codec/als/encoder/block_encoder.h"
#include "codec/als/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/one_block.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Samples = std::vector<int32_t>;  // Interleaved.

struct Encoded {
  TestStream stream;
  Config config;
  std::vector<std::string> warnings;
};

absl::StatusOr<Encoded> Encode(const AudioFormat& format,
                               const Samples& samples,
                               EncoderOptions options = {}) {
  const size_t channels = format.channel_count();
  const size_t frames = samples.size() / channels;
  BlockBuffer buffer(format, frames);
  for (size_t i = 0; i < samples.size(); ++i) {
    buffer.integers(i % channels)[i / channels] = samples[i];
  }
  options.format = format;
  OneBlock source(buffer.View(frames), 1000);
  ASSIGN_OR_RETURN(const auto encoder, OpenEncoder(options, source));
  const size_t config_bytes = encoder->stream().config.bytes.size();
  TestStream stream;
  for (;;) {
    ASSIGN_OR_RETURN(const std::optional<Packet> unit, encoder->Next());
    if (!unit) break;
    stream.packets.emplace_back(unit->bytes.begin(), unit->bytes.end());
  }
  stream.config = {.family = CodecFamily::kMpeg4,
                   .bytes = encoder->stream().config.bytes};
  EXPECT_EQ(stream.config.bytes.size(), config_bytes);
  ASSIGN_OR_RETURN(const Config config, ParseMpeg4Config(stream.config.bytes));
  return Encoded{stream, config, encoder->warnings()};
}

// Stretches of silence, constants, tones, full-scale noise and square waves,
// and of channels that are alike.
Samples Patchwork(size_t frames, size_t channels, int bits,
                  std::mt19937& random) {
  Samples samples(frames * channels);
  unsigned kind = 0;
  for (size_t i = 0; i < samples.size(); ++i) {
    const size_t frame = i / channels;
    if (i % (700 * channels) == 0) kind = random() % 7;
    const auto tone =
        static_cast<int32_t>(2e9 * std::sin(0.01 * frame + i % channels));
    const int32_t choices[] = {
        0,
        INT32_MIN,
        tone,
        static_cast<int32_t>(random()),
        (frame / 9 + i) % 2 == 0 ? INT32_MAX : INT32_MIN,
        tone >> 26 << 26,
        static_cast<int32_t>(frame * frame * 2654435761)};
    samples[i] = choices[kind] >> (32 - bits);
  }
  return samples;
}

TEST(Encoder, AnySignalComesBack) {
  std::mt19937 random(1);
  for (const int bits : {8, 16, 24, 32}) {
    for (const size_t frames : {0, 1, 3, 26, 4096, 9001}) {
      const size_t channels = 1 + random() % 3;
      SCOPED_TRACE(testing::Message()
                   << bits << " bits, " << frames << " by " << channels);
      const AudioFormat format = {8000, AssumedLayout(channels), bits};
      const Samples samples = Patchwork(frames, channels, bits, random);
      ASSERT_OK_AND_ASSIGN(
          const Encoded encoded,
          Encode(format, samples, {.expected_frames = frames}));
      ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeAll(encoded.stream));
      EXPECT_TRUE(decoded.integers == samples);
      EXPECT_EQ(decoded.format, format);
    }
  }
}

TEST(Encoder, BeatsTheReferenceDefaultAlikeOnEveryTarget) {
  const AudioFormat format = {48000, AssumedLayout(2), 16};
  ASSERT_OK_AND_ASSIGN(const Encoded best, Encode(format, StereoSamples()));
  ASSERT_OK_AND_ASSIGN(const TestStream reference,
                       SplitRawFile(ReadTestFile("default.als")));
  EXPECT_LT(best.stream.packets[0].size(), reference.packets[0].size());
  EXPECT_EQ(best.config.crc,
            ParseMpeg4Config(reference.config.bytes).value().crc);
  EXPECT_EQ(best.config.header,
            ParseMpeg4Config(reference.config.bytes).value().header);
  ForEachSimdTarget([&] {
    EXPECT_EQ(Encode(format, StereoSamples()).value().stream.packets,
              best.stream.packets);
  });
}

TEST(Encoder, KeepsPositionsAndOddWidths) {
  using enum Channel;
  ASSERT_OK_AND_ASSIGN(const Encoded encoded,
                       Encode({96000, {kLfe, kR, kL}, 20}, {1, 2, -3}));
  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeAll(encoded.stream));
  EXPECT_EQ(decoded.format, (AudioFormat{96000, {kL, kR, kLfe}, 24}));
  EXPECT_EQ(decoded.integers, (Samples{-48, 32, 16}));
}

TEST(Encoder, KnowsTheLengthsThatDecodersDispute) {
  for (int length = 1; length <= 8192; ++length) {
    const unsigned clipped = std::clamp(length / 8 - 1, 2, 32);
    const int ffmpeg_bits = static_cast<int>(std::bit_width(clipped - 1));
    ASSERT_EQ(IsDisputedLength(length), OrderBits(31, length) != ffmpeg_bits)
        << length;
  }
}

TEST(Encoder, AvoidsThemGivenTheLengthAndElseWarns) {
  const AudioFormat format = {48000, AssumedLayout(1), 16};
  for (const size_t frames : {25, 140, 4096 + 41, 4096 + 256 + 41}) {
    Samples samples = StereoSamples();
    samples.resize(frames);
    EXPECT_TRUE(Encode(format, samples, {.expected_frames = frames})
                    .value()
                    .warnings.empty());
    EXPECT_EQ(Encode(format, samples).value().warnings.size(),
              frames % 4096 < 256 ? 1U : 0U);
  }
}

// FFmpeg wants 7 bits left in the packet for each block of the frame before.
TEST(Encoder, DividesAFrameLittleAheadOfATinyOne) {
  const AudioFormat format = {8000, AssumedLayout(1), 16};
  std::mt19937 random(2);
  Samples bursts(4096);
  for (size_t i = 0; i < bursts.size(); ++i)
    bursts[i] = i / 256 % 2 * (random() % 999);
  const auto tree = [&](const Samples& after) {
    Samples samples = bursts;
    samples.insert(samples.end(), after.begin(), after.end());
    const Bytes unit = Encode(format, samples).value().stream.packets[0];
    return unit[0] << 8 | unit[1];
  };
  EXPECT_EQ(tree(bursts), 0x7FFF);
  EXPECT_EQ(tree(Samples(4096)), 0);
  EXPECT_EQ(tree({1, 2, 3}), 0);
}

TEST(Encoder, RefusesWhatItCannotKeep) {
  EXPECT_TRUE(FailsWith(Encode({48000, AssumedLayout(1), 0}, {}),
                        absl::StatusCode::kUnimplemented, "floats"));
  EXPECT_TRUE(FailsWith(Encode({48000, AssumedLayout(1), 8}, {128}),
                        absl::StatusCode::kInvalidArgument, "full scale"));
}

}  // namespace
}  // namespace loudmill::als
