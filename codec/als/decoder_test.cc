#include "codec/als/decoder.h"

#include <cmath>
#include <random>

#include "codec/als/config.h"
#include "codec/als/original_file.h"
#include "codec/als/test_streams.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::als {
namespace {

using Code = absl::StatusCode;

constexpr const char* kStereoStreams[] = {
    "default.als", "switching.als",       "bgmc.als", "two-methods.als",
    "rls.als",     "rls-double-step.als", "aiff.als"};
constexpr const char* kOtherStreams[] = {
    "8bit.als",  "8bit-aiff.als",        "24bit.als",
    "32bit.als", "shifted.als",          "sorted.als",
    "float.als", "float-multiplier.als", "float-lempel-ziv.als"};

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

TEST(Decoder, SignedBytesAreTheSameAudioAsUnsignedOnes) {
  ASSERT_OK_AND_ASSIGN(Decoded wave, DecodeRawFile(ReadTestFile("8bit.als")));
  ASSERT_OK_AND_ASSIGN(const Decoded aiff,
                       DecodeRawFile(ReadTestFile("8bit-aiff.als")));
  wave.integers.resize(aiff.integers.size());
  EXPECT_EQ(aiff.integers, wave.integers);
}

TEST(Decoder, FindsTheRlsLmsDialectWithoutACrc) {
  for (const char* name : {"rls.als", "rls-double-step.als"}) {
    const Bytes file = WithConfig(ReadTestFile(name),
                                  [](Config& config) { config.crc.reset(); });
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeRawFile(file));
    EXPECT_EQ(decoded.integers, StereoSamples()) << name;
  }
}

TEST(Decoder, TakesAnUnknownLengthFromTheContainer) {
  ASSERT_OK_AND_ASSIGN(
      TestStream stream,
      SplitRawFile(WithConfig(ReadTestFile("default.als"),
                              [](Config& config) { config.length.reset(); })));
  EXPECT_TRUE(
      FailsWith(DecodeAll(stream), Code::kDataLoss, "short last frame"));
  stream.config.sample_rate_hz = 48000;
  stream.config.frames = StereoSamples().size() / 2;
  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeAll(stream));
  EXPECT_EQ(decoded.integers, StereoSamples());
}

TEST(Decoder, FollowsAChangeOfConfiguration) {
  ASSERT_OK_AND_ASSIGN(const TestStream mono,
                       SplitRawFile(ReadTestFile("8bit.als")));
  ASSERT_OK_AND_ASSIGN(const TestStream stereo,
                       SplitRawFile(ReadTestFile("bgmc.als")));
  TestPackets packets;
  packets.Add(mono);
  packets.Add(Packet{.bytes = stereo.packets[0], .new_config = &stereo.config});
  ASSERT_OK_AND_ASSIGN(const Decoded both, DecodeAll(mono.config, packets));
  std::vector<int32_t> expected = DecodeAll(mono).value().integers;
  for (const int32_t sample : StereoSamples()) expected.push_back(sample);
  EXPECT_EQ(both.integers, expected);
}

TEST(Decoder, TellsOfLostPacketsAndSpareBytes) {
  ASSERT_OK_AND_ASSIGN(TestStream stream,
                       SplitRawFile(ReadTestFile("default.als"), 3000));
  TestPackets packets;
  packets.Add(Packet{.bytes = stream.packets[0]});
  packets.Add(
      Packet{.bytes = stream.packets[1], .offset_bytes = 77, .damaged = true});
  EXPECT_TRUE(
      FailsWith(DecodeAll(stream.config, packets), Code::kDataLoss, "byte 77"));

  stream.packets.push_back({1, 2, 3});
  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeAll(stream));
  EXPECT_EQ(decoded.notes.warnings,
            std::vector<std::string>{
                "3 bytes after the last ALS frame were ignored"});
}

TEST(Decoder, TakesPositionsFromTheStoredHeader) {
  using enum Channel;
  EXPECT_EQ(DecodeRawFile(ReadTestFile("sorted.als")).value().format.layout,
            (ChannelLayout{kL, kR, kC, kCs}));
  EXPECT_EQ(DecodeRawFile(ReadTestFile("wave64.als")).value().format.layout,
            (ChannelLayout{kL, kR, kLfe}));
}

TEST(Decoder, TakesPositionsFromTheConfigurationOrWarns) {
  using enum Channel;
  const Bytes bare = WithConfig(ReadTestFile("sorted.als"),
                                [](Config& config) { config.header->clear(); });
  EXPECT_EQ(DecodeRawFile(bare).value().notes.warnings.size(), 1U);
  // L, R, C and LFE are the coded channels, which were the 3rd, 1st, 4th and
  // 2nd.
  const Bytes masked =
      WithConfig(bare, [](Config& config) { config.speaker_mask = 0xC280; });
  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeRawFile(masked));
  EXPECT_EQ(decoded.format.layout, (ChannelLayout{kR, kLfe, kL, kC}));
  EXPECT_TRUE(decoded.notes.warnings.empty());
}

TEST(OriginalFile, IsRestoredWithItsHeaderAndTrailer) {
  ASSERT_OK_AND_ASSIGN(const TestStream stream,
                       SplitRawFile(ReadTestFile("trailer.als")));
  ASSERT_OK_AND_ASSIGN(OriginalFile original,
                       OriginalFile::Open(stream.config));
  TestPackets packets;
  packets.Add(stream);
  ASSERT_OK_AND_ASSIGN(const auto decoder, OpenDecoder(stream.config, packets));
  ASSERT_OK_AND_ASSIGN(const AudioBlock block, decoder->Next());
  ASSERT_OK_AND_ASSIGN(const auto samples, original.SampleBytes(block));
  Bytes file = original.header().value();
  file.insert(file.end(), samples.begin(), samples.end());
  file.insert(file.end(), original.trailer()->begin(),
              original.trailer()->end());
  EXPECT_EQ(file, ReadTestFile("trailer.wav"));
  EXPECT_TRUE(
      FailsWith(OriginalFile::Open({}), Code::kFailedPrecondition, "ALS"));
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
    for (int trial = 0; trial < 20; ++trial) {
      Bytes file = intact;
      const size_t reach = trial % 2 == 0 ? 40 : file.size() - first;
      file[first + random() % reach] ^= 1 << random() % 8;
      if (const auto decoded = DecodeRawFile(file); decoded.ok()) {
        EXPECT_EQ(decoded->integers, StereoSamples()) << name << trial;
      }
    }
  }
}

TEST(Config, IsWrittenAsItWasRead) {
  for (const char* name :
       {"bgmc.als", "sorted.als", "float.als", "trailer.als"}) {
    const Bytes file = ReadTestFile(name);
    Bytes written = WithConfig(file, [](Config&) {});
    // Without random access, ra_flag has no meaning and is not kept.
    written[18] |= file[17] == 0 ? file[18] & 0xC0 : 0;
    EXPECT_EQ(written, file) << name;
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
