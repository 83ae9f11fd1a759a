#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <random>
#include <utility>

#include "codec/pcm/decoder.h"
#include "codec/pcm/interleaver.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::pcm {
namespace {

using Bytes = std::vector<uint8_t>;

class OnePacket final : public PacketSource {
 public:
  explicit OnePacket(const Bytes& bytes) : packet_(Packet{bytes}) {}
  absl::StatusOr<std::optional<Packet>> Next() override {
    return std::exchange(packet_, std::nullopt);
  }

 private:
  std::optional<Packet> packet_;
};

CodecConfig Config(const PcmEncoding& encoding, size_t channels) {
  return {.pcm = encoding,
          .sample_rate_hz = 48000,
          .layout = AssumedLayout(channels)};
}

Bytes RandomBytes(size_t count) {
  std::mt19937 random(count);
  Bytes bytes(count);
  for (uint8_t& byte : bytes) byte = random();
  return bytes;
}

// The plain model: a sample's bytes as one unsigned number.
uint64_t RawSample(const Bytes& bytes, size_t index,
                   const PcmEncoding& encoding) {
  const size_t size = encoding.container_bits / 8;
  uint64_t raw = 0;
  for (size_t i = 0; i < size; ++i) {
    raw = raw << 8 |
          bytes[index * size + (encoding.is_big_endian ? i : size - 1 - i)];
  }
  return raw;
}

bool MatchesModel(const AudioBlock& block, size_t channel, size_t frame,
                  uint64_t raw, const PcmEncoding& encoding) {
  const float sample = block.channel(channel)[frame];
  if (encoding.is_float) {
    const float expected =
        encoding.container_bits == 32
            ? std::bit_cast<float>(static_cast<uint32_t>(raw))
            : static_cast<float>(std::bit_cast<double>(raw));
    return sample == expected || (std::isnan(sample) && std::isnan(expected));
  }
  const int64_t half = int64_t{1} << (encoding.container_bits - 1);
  const auto offset = static_cast<int64_t>(raw);
  const int64_t value =
      ((encoding.is_unsigned ? offset : offset ^ half) - half) >>
      (encoding.container_bits - encoding.valid_bits);
  return block.integers(channel)[frame] == value &&
         sample ==
             std::ldexp(static_cast<float>(value), 1 - encoding.valid_bits);
}

void ExpectDecodes(const PcmEncoding& encoding, size_t channels,
                   size_t frames) {
  const Bytes bytes =
      RandomBytes(frames * channels * encoding.container_bits / 8);
  OnePacket packets(bytes);
  ASSERT_OK_AND_ASSIGN(const auto decoder,
                       OpenDecoder(Config(encoding, channels), packets));
  size_t index = 0;
  for (AudioBlock block; !(block = *decoder->Next()).empty();) {
    for (size_t i = 0; i < block.frames * channels; ++i, ++index) {
      ASSERT_TRUE(MatchesModel(block, i % channels, i / channels,
                               RawSample(bytes, index, encoding), encoding))
          << encoding.container_bits << " bits, " << channels
          << " channels, sample " << index;
    }
  }
  EXPECT_EQ(index, frames * channels);
}

TEST(PcmDecoder, MatchesThePlainModel) {
  ForEachSimdTarget([] {
    for (PcmEncoding encoding : {PcmEncoding{8, 8, false, true},
                                 {8, 8},
                                 {16, 16},
                                 {16, 12, false, true},
                                 {24, 24},
                                 {24, 20},
                                 {32, 32},
                                 {32, 24},
                                 {32, 32, true},
                                 {64, 64, true}}) {
      for (size_t channels = 1; channels <= 9; ++channels) {
        for (const size_t frames : {1, 2, 7, 32}) {
          encoding.is_big_endian = !encoding.is_big_endian;
          ExpectDecodes(encoding, channels, frames);
        }
      }
    }
  });
}

TEST(PcmDecoder, CutsALongPacketIntoBlocks) {
  ExpectDecodes({24, 24}, 6, 6001);
}

TEST(PcmDecoder, RefusesWhatItCannotRead) {
  const Bytes none;
  OnePacket packets(none);
  EXPECT_TRUE(FailsWith(OpenDecoder(Config({16, 16, true}, 2), packets),
                        absl::StatusCode::kUnimplemented, "16-bit float"));
  EXPECT_TRUE(FailsWith(OpenDecoder(Config({16, 17}, 2), packets),
                        absl::StatusCode::kInvalidArgument, "17 valid bits"));
  EXPECT_TRUE(FailsWith(OpenDecoder(Config({16, 16}, 0), packets),
                        absl::StatusCode::kInvalidArgument, "no channels"));
}

Bytes Interleaved(Interleaver& interleaver, const AudioBlock& block) {
  std::vector<size_t> order(block.channel_count());
  std::iota(order.begin(), order.end(), 0);
  const std::span<const uint8_t> bytes = interleaver.Interleave(block, order);
  return {bytes.begin(), bytes.end()};
}

TEST(Interleaver, GivesBackWhatWasDecoded) {
  for (const PcmEncoding& encoding : {PcmEncoding{8, 8, false, true},
                                      {16, 16},
                                      {24, 24},
                                      {32, 32},
                                      {32, 32, true}}) {
    const Bytes bytes =
        RandomBytes(size_t{3} * 37 * encoding.container_bits / 8);
    OnePacket packets(bytes);
    ASSERT_OK_AND_ASSIGN(const auto decoder,
                         OpenDecoder(Config(encoding, 3), packets));
    Interleaver interleaver(ExactFormat(decoder->format().integer_bits));
    EXPECT_EQ(Interleaved(interleaver, *decoder->Next()), bytes);
    EXPECT_EQ(interleaver.clipped_samples(), 0U);
  }
}

TEST(Interleaver, WidensAndReordersIntegers) {
  BlockBuffer buffer({48000, AssumedLayout(2), 12}, 2);
  buffer.integers(0)[1] = -2048;
  buffer.integers(1)[1] = 0x123;
  Interleaver interleaver(SampleFormat::kS24);
  const auto bytes = interleaver.Interleave(buffer.View(2).Slice(1, 1),
                                            std::vector<size_t>{1, 0});
  EXPECT_EQ(Bytes(bytes.begin(), bytes.end()), FromHex("003012 000080"));
}

TEST(Interleaver, RoundsClipsAndCounts) {
  constexpr float kInfinity = std::numeric_limits<float>::infinity();
  std::vector<float> samples = {
      -1, 1, kInfinity, -kInfinity, std::nanf(""), 1.5F / 32768, 2.5F / 32768};
  std::mt19937 random(1);
  while (samples.size() < 101) {
    samples.push_back(std::uniform_real_distribution(-1.2F, 1.2F)(random));
  }
  BlockBuffer buffer({48000, AssumedLayout(1)}, samples.size());
  std::copy(samples.begin(), samples.end(), buffer.channel(0).begin());
  using enum SampleFormat;
  for (const SampleFormat format : {kU8, kS16, kS24, kS32}) {
    const size_t size = SampleBytes(format);
    const double scale = std::ldexp(1.0, static_cast<int>(8 * size) - 1);
    Bytes expected;
    uint64_t clipped = 0;
    for (const float sample : samples) {
      const double steps = std::isnan(sample) ? 0 : std::rint(sample * scale);
      const double kept = std::clamp(steps, -scale, scale - 1);
      clipped += kept != steps ? 1 : 0;
      const int64_t value = static_cast<int64_t>(kept) + (size == 1 ? 128 : 0);
      for (size_t i = 0; i < size; ++i) expected.push_back(value >> (8 * i));
    }
    ForEachSimdTarget([&] {
      Interleaver interleaver(format);
      EXPECT_EQ(Interleaved(interleaver, buffer.View(samples.size())),
                expected);
      EXPECT_EQ(interleaver.clipped_samples(), clipped);
    });
  }
}

}  // namespace
}  // namespace loudmill::pcm
