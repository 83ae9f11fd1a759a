// Whole USAC streams: accuracy, changes of configuration, and damage.

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "tests/codecs/streams.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using Indices = std::vector<size_t>;

struct StoredCase {
  std::string name;
  double min_snr_db;
  std::vector<std::string> tools;
};

std::vector<StoredCase> StoredCases() {
  return {
      {"usac/fd-stereo", 110, {"TNS", "noise filling", "AudioPreRoll"}},
      {"usac/fd-5.1", 110, {"complex prediction", "short windows"}},
      {"usac/fd-768", 110, {"frequency-domain core"}},
      {"usac/fd-noise", 110, {"noise filling", "KBD window"}},
      {"usac/fd-random", 110, {"complex prediction", "M/S", "TNS"}},
      {"usac/speech-random", 80, {"ACELP", "TCX", "short windows"}},
      {"usac/speech", 80, {"ACELP", "TCX", "FAC", "bass post-filter"}},
      {"usac/speech-768", 80, {"ACELP", "frequency-domain core"}},
      {"usac/switched", 80, {"ACELP", "TCX", "frequency-domain core"}},
      {"usac/sbr-speech", 80, {"SBR", "TCX"}},
      {"usac/sbr-harmonic",
       110,
       {"harmonic transposition", "SBR stereo coupling", "inter-TES"}},
      {"usac/sbr-pvc", 110, {"PVC", "SBR pre-processing"}},
      {"usac/mps-phase", 110, {"MPS phase coding", "MPS temporal shaping"}},
      {"usac/mps-residual", 110, {"MPS residual", "MPS temporal shaping"}},
      {"usac/mps-transients", 110, {"MPS residual", "MPS transient steering"}},
  };
}

TEST(UsacStreams, MatchTheReferenceDecoderOnEveryTarget) {
  for (const StoredCase& stored : StoredCases()) {
    SCOPED_TRACE(stored.name);
    const Stream stream = LoadStream(stored.name);
    ForEachSimdTarget([&] {
      ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
      EXPECT_GT(ReferenceSnrDb(stored.name, decoded), stored.min_snr_db);
      EXPECT_EQ(decoded.DamagedBlocks(), Indices{});
      for (const std::string& tool : stored.tools)
        EXPECT_TRUE(decoded.Uses(tool)) << tool;
    });
  }
}

TEST(UsacStreams, SurviveMutation) {
  for (const StoredCase& stored : StoredCases()) CheckMutations(stored.name);
}

// The first `count` packets of one stream and then all of another.
Stream Splice(Stream first, size_t count, const Stream& second) {
  first.packets.resize(count);
  first.packets.insert(first.packets.end(), second.packets.begin(),
                       second.packets.end());
  return first;
}

void SetApplyCrossfade(std::vector<uint8_t>& immediate_playout_frame) {
  BitReader bits(immediate_playout_frame);
  bits.Skip(3);
  if (bits.Read(8) == 255) bits.Skip(16);
  bits.Skip(size_t{8} * bits.ReadEscaped(4, 4, 8));  // The configuration.
  immediate_playout_frame[bits.position() / 8] |= 0x80 >> bits.position() % 8;
}

TEST(UsacConfigurationChange, EachPartDecodesAsItDoesAlone) {
  const Stream first = LoadStream("usac/fd-stereo");
  ASSERT_OK_AND_ASSIGN(const Decoded first_alone, DecodeStream(first));
  for (const char* name : {"usac/speech", "usac/fd-5.1", "usac/sbr-speech"}) {
    const Stream second = LoadStream(name);
    ASSERT_OK_AND_ASSIGN(Decoded expected, DecodeStream(second));
    expected.blocks.insert(expected.blocks.begin(), first_alone.blocks.begin(),
                           first_alone.blocks.begin() + 5);
    Stream spliced = Splice(first, 5, second);
    // With another format there is nothing to fade from.
    SetApplyCrossfade(spliced.packets[5].bytes);
    for (const bool container_tells : {false, true}) {
      if (container_tells) spliced.packets[5].new_config = second.config;
      ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(spliced));
      EXPECT_TRUE(decoded.blocks == expected.blocks) << name;
      EXPECT_TRUE(decoded.Uses("configuration change"));
    }
  }
}

TEST(UsacConfigurationChange, FadesOver128SamplesFromTheFlushedDecoder) {
  const Stream first = LoadStream("usac/fd-stereo");
  const Stream second = LoadStream("usac/fd-noise");
  ASSERT_OK_AND_ASSIGN(const Decoded first_alone, DecodeStream(first));
  ASSERT_OK_AND_ASSIGN(const Decoded second_alone, DecodeStream(second));
  Stream spliced = Splice(first, 9, second);
  ASSERT_OK_AND_ASSIGN(const Decoded cut, DecodeStream(spliced));
  EXPECT_TRUE(cut.blocks[9] == second_alone.blocks[0]);

  SetApplyCrossfade(spliced.packets[9].bytes);
  ASSERT_OK_AND_ASSIGN(const Decoded faded, DecodeStream(spliced));
  for (size_t channel = 0; channel < 2; ++channel) {
    const std::vector<float>& actual = faded.blocks[9].channels[channel];
    const std::vector<float>& coming = second_alone.blocks[0].channels[channel];
    // This early in the window, the frame that never came adds next to nothing.
    const std::vector<float>& leaving = first_alone.blocks[9].channels[channel];
    for (size_t i = 0; i < 127; ++i) {
      const double weight = static_cast<double>(i) / 127;
      ASSERT_NEAR(actual[i], (1 - weight) * leaving[i] + weight * coming[i],
                  0.01);
    }
    EXPECT_TRUE(
        std::equal(actual.begin() + 127, actual.end(), coming.begin() + 127));
  }
}

bool IsSilent(const DecodedBlock& block) {
  return std::ranges::all_of(block.channels, [](const auto& channel) {
    return std::ranges::count(channel, 0) == std::ssize(channel);
  });
}

TEST(UsacDamage, MutesUntilAnImmediatePlayoutFrameAndKeepsTheLength) {
  const Stream intact = LoadStream("usac/fd-stereo");
  ASSERT_OK_AND_ASSIGN(const Decoded alone, DecodeStream(intact));
  for (const bool cut : {false, true}) {
    Stream stream = Splice(intact, 6, intact);
    if (cut) {
      stream.packets[3].bytes.resize(40);
    } else {
      stream.packets[3].damaged = true;
    }
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
    EXPECT_EQ(decoded.DamagedBlocks(), (Indices{3, 4, 5}));
    EXPECT_TRUE(std::all_of(&decoded.blocks[3], &decoded.blocks[6], IsSilent));
    EXPECT_TRUE(
        std::ranges::equal(std::span(decoded.blocks).subspan(6), alone.blocks));
    ASSERT_EQ(decoded.notes.warnings.size(), 1U);
    EXPECT_TRUE(absl::StrContains(decoded.notes.warnings[0], "USAC frame 3"));
  }
}

TEST(UsacDamage, RecoversAfterThePlainIndependentFrameThatFollows) {
  Stream stream = LoadStream("usac/fd-768");
  // Makes the stream's first frame come again, without the use of its pre-roll.
  stream = Splice(stream, 3, stream);
  stream.packets[2].bytes.push_back(0xff);  // A frame that ends early.
  std::vector<uint8_t>& independent = stream.packets[3].bytes;
  BitReader bits(independent);
  bits.Skip(11);
  const size_t payload_bytes = bits.Read(16) + 253;
  bits.Skip(8 * payload_bytes);
  BitWriter plain;
  plain.Write(0b10, 2);  // usacIndependencyFlag, and no pre-roll.
  while (bits.bits_left() > 0) plain.Write(bits.Read(1), 1);
  independent = plain.Finish();

  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
  EXPECT_EQ(decoded.DamagedBlocks(), (Indices{2, 3}));
  EXPECT_FALSE(IsSilent(decoded.blocks[3]));
  EXPECT_TRUE(decoded.blocks[4] == decoded.blocks[1]);
}

TEST(UsacDamage, AStreamWithNoGoodFrameIsAnError) {
  Stream stream = LoadStream("usac/speech");
  for (StoredPacket& packet : stream.packets) packet.bytes.resize(3);
  EXPECT_TRUE(FailsWith(DecodeStream(stream),
                        absl::StatusCode::kInvalidArgument, "USAC frame 0"));
}

}  // namespace
}  // namespace loudmill
