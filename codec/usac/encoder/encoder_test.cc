#include "codec/usac/encoder/encoder.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <random>
#include <vector>

#include "audio/for_each_block.h"
#include "codec/open_decoder.h"
#include "gtest/gtest.h"
#include "tests/support/simd_targets.h"

namespace loudmill::usac {
namespace {

using Planes = std::vector<std::vector<float>>;
using Unit = std::vector<uint8_t>;

class PlaneSource final : public BlockSource {
 public:
  PlaneSource(const AudioFormat& format, const Planes& planes) {
    for (const std::vector<float>& plane : planes)
      planes_.push_back(plane.data());
    rest_ = {&format, planes[0].size(), planes_.data()};
  }
  absl::StatusOr<AudioBlock> Next() override { return rest_.TakeFront(777); }

 private:
  std::vector<const float*> planes_;
  AudioBlock rest_;
};

struct Stream final : PacketSource {
  absl::StatusOr<std::optional<Packet>> Next() override {
    if (next == units.size()) return std::nullopt;
    return Packet{.bytes = units[next++]};
  }

  CodedStream coded;
  std::vector<Unit> units;
  std::vector<size_t> syncs;
  int64_t frames = 0;
  std::vector<std::string> warnings;
  size_t next = 0;
};

Stream Encode(const EncoderOptions& options, const Planes& planes) {
  PlaneSource source(options.format, planes);
  const auto encoder = OpenEncoder(options, source).value();
  Stream stream;
  stream.coded = encoder->stream();
  while (const std::optional<Packet> packet = encoder->Next().value()) {
    if (packet->is_sync) stream.syncs.push_back(stream.units.size());
    stream.units.emplace_back(packet->bytes.begin(), packet->bytes.end());
    stream.frames += packet->time->duration_ticks;
  }
  stream.warnings = encoder->warnings();
  return stream;
}

// In the order of `layout`.
Planes Decode(Stream stream, const ChannelLayout& layout) {
  const auto decoder =
      loudmill::OpenDecoder(stream.coded.config, stream, {}).value();
  Planes planes(layout.size());
  const absl::Status status =
      ForEachBlock(*decoder, [&](const AudioBlock& block) {
        EXPECT_FALSE(block.damaged);
        for (size_t i = 0; i < layout.size(); ++i) {
          const auto samples =
              block.channel(std::ranges::find(block.format->layout, layout[i]) -
                            block.format->layout.begin());
          planes[i].insert(planes[i].end(), samples.begin(), samples.end());
        }
        return absl::OkStatus();
      });
  EXPECT_TRUE(status.ok()) << status;
  return planes;
}

double SnrDb(const std::vector<float>& source,
             const std::vector<float>& decoded) {
  double signal = 0;
  double noise = 1e-20;
  for (size_t i = 0; i < source.size(); ++i) {
    signal += source[i] * source[i];
    noise += (source[i] - decoded[i]) * (source[i] - decoded[i]);
  }
  return 10 * std::log10(signal / noise);
}

// Decaying notes of its own for each channel, low enough for an LFE.
Planes Notes(const ChannelLayout& layout, size_t frames) {
  Planes planes(layout.size(), std::vector<float>(frames));
  for (size_t c = 0; c < layout.size(); ++c) {
    const double turn =
        IsLfe(layout[c]) ? 0.008 : 0.03 + 0.017 * static_cast<double>(c);
    for (size_t i = 0; i < frames; ++i) {
      const auto age = static_cast<double>((i + 3000 * c) % 14000);
      planes[c][i] = static_cast<float>(0.3 * std::exp(-age / 3000) *
                                        std::sin(turn * age));
    }
  }
  return planes;
}

// Stretches of silence, noise, tones, clicks and square waves, at any level.
Planes RandomAudio(size_t channels, size_t frames, std::mt19937& random) {
  std::uniform_real_distribution<float> unit(-1, 1);
  Planes planes(channels, std::vector<float>(frames));
  for (size_t c = 0; c < channels; ++c) {
    for (size_t at = 0; at < frames;) {
      const uint32_t kind = random() % 6;
      const float level =
          std::exp2(-std::abs(unit(random)) * (random() % 2 == 0 ? 1 : 24));
      const float turn =
          std::numbers::pi_v<float> * std::pow(unit(random), 2.0F);
      for (const size_t end = std::min(frames, at + 1 + random() % 9000);
           at < end; ++at) {
        const float tone = std::sin(turn * static_cast<float>(at));
        const std::array<float, 6> kinds = {0,
                                            unit(random),
                                            tone,
                                            at % 1500 == 0 ? 1.0F : 0,
                                            std::copysign(1.0F, tone),
                                            c > 0 ? -planes[c - 1][at] : 1};
        planes[c][at] = level * kinds[kind];
      }
    }
  }
  return planes;
}

EncoderOptions Options(const ChannelLayout& layout, int64_t bits_per_second,
                       uint32_t rate_hz = 48000) {
  return {.codec = "usac",
          .format = {rate_hz, layout},
          .bits_per_second = bits_per_second};
}

double BitRate(const Stream& stream) {
  double bits = 0;
  for (const Unit& unit : stream.units)
    bits += 8.0 * static_cast<double>(unit.size());
  return bits * stream.coded.config.sample_rate_hz /
         static_cast<double>(stream.frames);
}

TEST(UsacEncoderTest, EveryLayoutComesBackInStepAndInPlace) {
  using enum Channel;
  for (const ChannelLayout& layout :
       {AssumedLayout(1), AssumedLayout(2), AssumedLayout(3), AssumedLayout(6),
        AssumedLayout(8), ChannelLayout{kL, kR, kLfe},
        ChannelLayout{kL, kR, kLs, kRs}}) {
    for (const int64_t per_channel : {18000, 64000}) {
      const Planes source = Notes(layout, 30001);
      const Stream stream =
          Encode(Options(layout, per_channel * std::ssize(layout)), source);
      EXPECT_EQ(stream.coded.packet_frames,
                per_channel < 20000 ? 2048U : 1024U);
      EXPECT_EQ(stream.frames, 30001);
      const Planes decoded = Decode(stream, layout);
      for (size_t c = 0; c < layout.size(); ++c) {
        EXPECT_GT(SnrDb(source[c], decoded[c]), 25)
            << layout.size() << " channels, " << c << " at " << per_channel;
      }
    }
  }
}

TEST(UsacEncoderTest, EveryInstructionSetEncodesAlike) {
  const ChannelLayout stereo = AssumedLayout(2);
  const Planes source = Notes(stereo, 20000);
  ForEachSimdTarget([&] {
    for (const int64_t rate : {32000, 96000}) {
      EXPECT_GT(SnrDb(source[1],
                      Decode(Encode(Options(stereo, rate), source), stereo)[1]),
                25);
    }
  });
}

TEST(UsacEncoderTest,
     RandomAudioAndSettingsDecodeAndKeepToTheRateAndTheReservoir) {
  for (uint32_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const int64_t channels = 1 + random() % 3;
    const ChannelLayout layout = AssumedLayout(channels);
    const uint32_t rate_hz = std::array{32000, 44100, 48000}[random() % 3];
    const int64_t bit_rate =
        channels * std::array{16000, 24000, 48000, 128000}[random() % 4];
    const Planes source =
        RandomAudio(channels, 100000 + random() % 50000, random);
    const Stream stream = Encode(Options(layout, bit_rate, rate_hz), source);
    EXPECT_EQ(stream.frames, std::ssize(source[0]));
    EXPECT_NEAR(BitRate(stream) / static_cast<double>(bit_rate), 1, 0.03);
    // The pre-roll is exempt from the buffer's rules.
    const double buffer_bits = 6144.0 * static_cast<double>(channels);
    double fullness = buffer_bits;
    for (size_t i = 0; i < stream.units.size(); ++i) {
      if (!std::ranges::binary_search(stream.syncs, i))
        fullness -= 8.0 * static_cast<double>(stream.units[i].size());
      ASSERT_GE(fullness, 0) << i;
      fullness = std::min(buffer_bits,
                          fullness + static_cast<double>(bit_rate) *
                                         stream.coded.packet_frames / rate_hz);
    }
    for (const std::vector<float>& plane : Decode(stream, layout)) {
      EXPECT_LT(std::ranges::max(plane), 4);
    }
  }
}

TEST(UsacEncoderTest, APlayerThatStartsAtAPlayoutFrameHearsTheSame) {
  const ChannelLayout stereo = AssumedLayout(2);
  const Planes source = Notes(stereo, 110000);
  for (const int64_t rate : {32000, 96000}) {
    Stream stream = Encode(Options(stereo, rate), source);
    const std::vector<float> whole = Decode(stream, stereo)[0];
    ASSERT_EQ(stream.syncs.size(), 2U);
    const size_t start = stream.syncs[1] * stream.coded.packet_frames;
    EXPECT_EQ(start, PlayoutPeriodFrames(48000));
    stream.next = stream.syncs[1];
    // Only the signs of filled noise differ.
    EXPECT_GT(
        SnrDb({&whole[start], &whole[start + 300]}, Decode(stream, stereo)[0]),
        40);
  }
}

TEST(UsacEncoderTest, SwitchingBetweenRatesLeavesNoClick) {
  const ChannelLayout stereo = AssumedLayout(2);
  const Planes source = Notes(stereo, 110000);
  std::vector<Stream> rungs;
  for (const int64_t rate : {32000, 96000, 128000}) {
    EncoderOptions options = Options(stereo, rate);
    options.usac.stream_id = rate / 1000;
    rungs.push_back(Encode(options, source));
  }
  const size_t at = PlayoutPeriodFrames(48000) - 100;
  for (const Stream& from : rungs) {
    for (const Stream& to : rungs) {
      Stream played = from;
      played.units.resize(from.syncs[1]);
      played.units.insert(played.units.end(), &to.units[to.syncs[1]],
                          &to.units.back());
      const std::vector<float> heard = Decode(played, stereo)[0];
      EXPECT_GT(SnrDb({&source[0][at], &source[0][at + 400]},
                      {&heard[at], &heard[at + 400]}),
                20);
    }
  }
}

TEST(UsacEncoderTest, AnyLengthIsKeptToTheSample) {
  for (const int64_t rate : {24000, 96000}) {
    for (const size_t frames : {0, 1, 1022, 1024, 1025, 2048, 2049, 6144}) {
      const Stream stream =
          Encode(Options({Channel::kC}, rate), Notes({Channel::kC}, frames));
      EXPECT_EQ(static_cast<size_t>(stream.frames), frames);
      EXPECT_EQ(stream.units.size(), (frames + stream.coded.packet_frames - 1) /
                                         stream.coded.packet_frames);
    }
  }
}

TEST(UsacEncoderTest, SamplesThatAreNoAudioAreLimitedWithAWarning) {
  Planes source = Notes({Channel::kC}, 9000);
  source[0][1000] = std::numeric_limits<float>::quiet_NaN();
  source[0][5000] = -std::numeric_limits<float>::infinity();
  const Stream stream = Encode(Options({Channel::kC}, 64000), source);
  EXPECT_EQ(stream.warnings.size(), 1U);
  EXPECT_LT(std::ranges::max(Decode(stream, {Channel::kC})[0]), 16);
}

TEST(UsacEncoderTest, RefusesWhatItDoesNotOffer) {
  const ChannelLayout stereo = AssumedLayout(2);
  for (const EncoderOptions& options :
       {Options(stereo, 64000, 96000), Options(stereo, 11000),
        Options(stereo, 400000), Options(AssumedLayout(12), 0),
        Options({Channel::kLfe}, 0)}) {
    PlaneSource source(options.format, Notes(options.format.layout, 0));
    EXPECT_TRUE(
        absl::IsFailedPrecondition(OpenEncoder(options, source).status()));
  }
}

}  // namespace
}  // namespace loudmill::usac
