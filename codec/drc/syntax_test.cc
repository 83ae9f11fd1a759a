#include <cmath>
#include <random>

#include "codec/drc/config_parser.h"
#include "codec/drc/gain_payload.h"
#include "codec/drc/processor.h"
#include "codec/drc/test_bits.h"
#include "tests/support/status_matchers.h"

namespace loudmill::drc {
namespace {

constexpr char kLoudness[] =
    "000000 album 000001 track"
    "000000 set 0000000 downmix 0 no-sample-peak 1 001010100000 true-peak 0010 "
    "11"
    "0010 measurements"
    "  0001 programme 10001011 0010 11"
    "  0010 anchor    10000111 0010 11"
    "1 extension 0001 type 0010 size-bits 100000 size"
    "  000000 album 000001 track 000011 set 000000 eq 0000000 0 0"
    "0000 end";

constexpr char kVersion1Config[] =
    "0 no-rate 0000000 downmixes 0 no-basic 000 coefficients 000000 sets"
    "0000011 channels 0 no-layout"
    "1 extension 0010 type 0100 size-bits 11001000 size"
    "1 0000001 downmix: 0000101 id 0000001 channels 00000001 layout"
    "  1 0000 offset 00101 01011 11111 coefficients"
    "1 001 coefficients: 0001 location 0 no-size 0 0 0 no-curves-or-shapes"
    "  000010 sequences 000001 gain-sets"
    "  00 regular 1 linear 0 0 0 no-delta 0010 bands 1 crossovers"
    "  0 0 first 0 0 second 0111 border"
    "000001 set: 000100 id 0010 complexity 0001 location 0 base-layout"
    "  0000000000000001 night 1 00010000 limiter 1 101111 upper 0 no-lower"
    "  0 0 independent 0 no-eq"
    "  000001 1 00000 two-channels 000000 0 one-untouched"
    "  0 0 1 0100 1000 scaling 0 first 0 0 0 1 1 00011 offset";

TEST(LoudnessInfoTest, ReadsValuesAndRefusesAShortExtension) {
  // The extension is given no room for its measurement count.
  EXPECT_TRUE(FailsWith(ParseLoudnessInfoSet(Bits(kLoudness)),
                        absl::StatusCode::kInvalidArgument,
                        "runs past its 33 bits"));

  std::string mended = kLoudness;
  mended.replace(mended.find("100000 size"), 6, "100100");
  ASSERT_OK_AND_ASSIGN(const LoudnessInfoSet set,
                       ParseLoudnessInfoSet(Bits(mended + "0000")));
  ASSERT_EQ(set.track.size(), 2U);
  EXPECT_EQ(set.track[1].drc_set_id, 3);
  const DeclaredLoudness declared = *DeclaredBy(set);
  EXPECT_EQ(declared.programme_lufs, -23);
  EXPECT_EQ(declared.anchor_lufs, -24);
  EXPECT_EQ(declared.true_peak_dbtp, -1);
  EXPECT_EQ(declared.sample_peak_dbfs, std::nullopt);
}

std::vector<uint8_t> Version1Config() {
  std::vector<uint8_t> bytes = Bits(kVersion1Config);
  bytes.resize(40);  // No EQ, and the end of the extensions.
  return bytes;
}

TEST(ConfigTest, ReadsTheVersion1Extension) {
  ASSERT_OK_AND_ASSIGN(const Config config, ParseConfig(Version1Config()));
  EXPECT_EQ(config.FindDownmix(5)->coefficient_codes,
            (std::vector<uint8_t>{5, 11, 31}));
  const GainSet& gains =
      config.FindCoefficients(kInStreamLocation)->gain_sets.at(0);
  EXPECT_EQ(gains.bands.at(1).sequence_index, 1);
  EXPECT_EQ(gains.bands.at(1).border, 7);
  const DrcSet& set = *config.FindSet(4);
  EXPECT_EQ(set.effects, kNight);
  EXPECT_EQ(set.limiter_peak_dbfs(), -2);
  EXPECT_EQ(set.target_upper_lufs, -16);
  EXPECT_EQ(set.channel_groups, (std::vector<int>{0, 0, DrcSet::kUntouched}));
  EXPECT_EQ(set.groups.at(0).modifiers.at(0).scaling->attenuation_code, 4);
  EXPECT_EQ(set.groups.at(0).modifiers.at(1).offset_code, 0b100011);
}

// A version 0 set for several layouts codes one channel, even when the first of
// them is the base layout.
TEST(ConfigTest, ReadsOneGainSetForSeveralLayoutsAndInvertsDucking) {
  ASSERT_OK_AND_ASSIGN(
      const Config config,
      ParseConfig(
          Bits("0 0000000 0 000 coefficients 000010 sets 0000011 channels 0"
               "000001 id 0001 0000000 base 1 001 0000011 also"
               "  0000000000000001 night 0 0 0 0 000001 0 one-channel 0 0"
               "000010 id 0001 0000000 base 0 0000010000000000 duck-other 0 0 0"
               "  000010 0 0 cause 000000 1 0011 scaled 1 00000 twice"
               "0 no-extension")));
  EXPECT_EQ(config.sets.at(0).channel_groups, std::vector<int>{0});
  const DrcSet& ducking = config.sets.at(1);
  EXPECT_EQ(ducking.channel_groups,
            (std::vector<int>{DrcSet::kUntouched, 0, 0}));
  EXPECT_EQ(ducking.groups.at(0).gain_set_index, 1);
  EXPECT_EQ(ducking.groups.at(0).ducking_scale_code, 3);
}

TEST(GainPayloadTest, PutsReservoirNodesIntoTheFrameBefore) {
  const Coefficients coefficients = {.sequence_count = 1,
                                     .gain_sets = {{.bands = {{}}}}};
  GainPayloadReader reader(coefficients, 48000, 1024);
  ASSERT_OK(reader.Read(
      Bits("1 spline 001 three-nodes 1 00 0111 slopes 1 ends-on-node"
           "01 10 four-steps 11 101010 fifty-six-more"
           "1 00010000 first 10 up 0000 down")));
  const auto nodes = reader.nodes(0);
  ASSERT_EQ(nodes.size(), 3U);
  EXPECT_EQ(nodes[0].time_frames, 60 * 32 - 1 - 2048);
  EXPECT_EQ(nodes[1].time_frames, 127);
  EXPECT_EQ(nodes[2].time_frames, 1023);
  EXPECT_EQ(nodes[0].gain_db, -2);
  EXPECT_EQ(nodes[2].gain_db, -3.875);
  EXPECT_FLOAT_EQ(nodes[1].slope_db_per_frame, -0.005F / 32);
  EXPECT_TRUE(FailsWith(reader.Read(Bits("1 0000000")),
                        absl::StatusCode::kInvalidArgument, "more nodes"));
}

TEST(GainPayloadTest, NodeTimesLieOnAGridOfAtMostOneMillisecond) {
  EXPECT_EQ(DefaultDeltaTMinFrames(8000), 8);
  EXPECT_EQ(DefaultDeltaTMinFrames(32000), 32);
  EXPECT_EQ(DefaultDeltaTMinFrames(48000), 32);
  EXPECT_EQ(DefaultDeltaTMinFrames(96000), 64);
}

TEST(MutationTest, AnyMetadataAndGainsGiveAnErrorOrFiniteAudio) {
  std::mt19937 random(1);
  int processed = 0;
  for (int round = 0; round < 1500; ++round) {
    std::vector<uint8_t> config = Version1Config();
    for (int flips = round % 4; flips > 0; --flips) {
      config[random() % 32] ^= 1 << random() % 8;
    }
    DrcMetadata metadata = DrcMetadata::Parse({}, config);
    metadata.has_qmf = round % 2 == 0;
    const StreamSetup setup = {{48000, AssumedLayout(3)}, 128};
    const auto processor = Processor::Create(
        metadata, {.effect = kNight, .downmix_channels = round % 3}, setup);
    if (!processor.ok()) continue;
    ++processed;
    BlockBuffer in(setup.format, 128);
    BlockBuffer out((*processor)->output_format(), 128);
    for (int frame = 0; frame < 4; ++frame) {
      std::vector<uint8_t> payload(random() % 24);
      for (uint8_t& byte : payload) byte = random();
      (*processor)->StartFrame(payload).IgnoreError();
      in.channel(0)[0] = 1;
      (*processor)->Apply(in, out);
      for (const float sample : out.channel(0))
        ASSERT_TRUE(std::isfinite(sample)) << round;
    }
  }
  EXPECT_GT(processed, 300);
}

}  // namespace
}  // namespace loudmill::drc
