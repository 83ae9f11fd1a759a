#include "codec/als/decoder.h"

#include <cmath>
#include <random>

#include "codec/als/config.h"
#include "codec/als/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Code = absl::StatusCode;

constexpr const char* kStereoStreams[] = {"default.als", "switching.als"};
constexpr const char* kOtherStreams[] = {"8bit.als", "24bit.als", "32bit.als"};

TEST(Decoder, GivesTheSourceBack) {
  for (const char* name : kStereoStreams) {
    SCOPED_TRACE(name);
    ForEachSimdTarget([&] {
      ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                           DecodeRawFile(ReadTestFile(name)));
      EXPECT_EQ(decoded.integers, StereoSamples());
      EXPECT_EQ(decoded.format, (AudioFormat{48000, AssumedLayout(2), 16}));
    });
  }
}

TEST(Decoder, MeetsTheCrcOfEveryKindOfSample) {
  for (const char* name : kOtherStreams) {
    SCOPED_TRACE(name);
    const Bytes file = ReadTestFile(name);
    const Config config = ParseConfig(file).value().config;
    ASSERT_TRUE(config.crc.has_value());
    ForEachSimdTarget([&] {
      ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeRawFile(file));
      ASSERT_EQ(decoded.floats.size(),
                config.length.value_or(0) * config.channel_count);
      for (size_t i = 0; i < decoded.integers.size(); ++i) {
        ASSERT_EQ(decoded.floats[i],
                  std::ldexp(static_cast<float>(decoded.integers[i]),
                             1 - config.sample_bits));
      }
    });
  }
}

TEST(Decoder, TakesPacketsCutAnywhere) {
  for (const size_t packet_bytes : {1, 7, 1000}) {
    ASSERT_OK_AND_ASSIGN(
        const Decoded decoded,
        DecodeRawFile(ReadTestFile("switching.als"), packet_bytes));
    EXPECT_EQ(decoded.integers, StereoSamples());
  }
}

TEST(Decoder, AWrongCrcIsDataLoss) {
  Bytes file = ReadTestFile("default.als");
  file[ParseConfig(file).value().size_bytes - 1] ^= 1;
  EXPECT_TRUE(FailsWith(DecodeRawFile(file), Code::kDataLoss, "CRC"));
}

TEST(Decoder, ACutNamesItsFrame) {
  Bytes file = ReadTestFile("default.als");
  file.pop_back();
  EXPECT_TRUE(FailsWith(DecodeRawFile(file), Code::kDataLoss, "ALS frame 2"));
}

TEST(Decoder, DamageIsAnErrorOrChangesNothing) {
  std::mt19937 random(3);
  for (const char* name : kStereoStreams) {
    const Bytes intact = ReadTestFile(name);
    const size_t first = ParseConfig(intact).value().size_bytes;
    for (int trial = 0; trial < 40; ++trial) {
      Bytes file = intact;
      const size_t reach = trial % 2 == 0 ? 40 : file.size() - first;
      file[first + random() % reach] ^= 1 << random() % 8;
      if (const auto decoded = DecodeRawFile(file); decoded.ok()) {
        EXPECT_EQ(decoded->integers, StereoSamples()) << name << trial;
      }
    }
  }
}

TEST(Config, EveryPrefixNeedsMoreBytes) {
  const Bytes file = ReadTestFile("default.als");
  for (size_t size = 0; size < ParseConfig(file).value().size_bytes; ++size) {
    EXPECT_TRUE(FailsWith(ParseConfig(std::span(file).first(size)),
                          Code::kDataLoss, "cut short"));
  }
}

TEST(Config, ClaimsPastALimitAreRefused) {
  // als_id, samp_freq, samples; channels; 16 bits; frame_length; tools; the
  // sizes of header and trailer.
  const auto file = [](const std::string& channels, const std::string& header) {
    return FromHex("414c5300 0000bb80 00100000" + channels +
                   "24 ffff 00000a0000" + header + "00000000");
  };
  EXPECT_TRUE(FailsWith(DecodeRawFile(file("ffff", "00000000")),
                        Code::kOutOfRange, "channels"));
  EXPECT_TRUE(FailsWith(DecodeRawFile(file("0fff", "00000000")),
                        Code::kOutOfRange, "decoder-bytes"));
  EXPECT_TRUE(FailsWith(DecodeRawFile(file("0001", "fffffffe")),
                        Code::kOutOfRange, "header-bytes"));
}

}  // namespace
}  // namespace loudmill::als
