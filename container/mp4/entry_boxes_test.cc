// The boxes of a sample entry, and the draft's, against bytes from elsewhere.

#include "container/mp4/channel_layout_box.h"
#include "container/mp4/downmix_box.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/drc_coefficients_box.h"
#include "container/mp4/drc_config_boxes.h"
#include "container/mp4/drc_instructions_box.h"
#include "container/mp4/loudness_box.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mp4 {
namespace {

using enum Channel;

Bytes BoxOf(FourCc type, const char* hex) {
  return MakeBox(type, {FromHex(hex)});
}

ChannelLayout Channels(const char* hex, uint32_t entry_channel_count = 2) {
  const Bytes chnl = BoxOf("chnl", hex);
  return ChannelsOf(
      *ParseChannelLayoutBox(*FirstBox(chnl), entry_channel_count));
}

TEST(ChannelLayoutBoxTest, ReadsBothVersions) {
  // 5.1 less its first and last channel.
  EXPECT_EQ(Channels("00000000 01 06 0000000000000021"),
            (ChannelLayout{kL, kR, kLs, kRs}));
  // LFE, and a loudspeaker 30 degrees to the right.
  EXPECT_EQ(Channels("00000000 01 00 03 7e ffe2 00"),
            (ChannelLayout{kLfe, kR}));
  EXPECT_EQ(Channels("01000000 11 03 03 00"), (ChannelLayout{kC, kL, kR}));
  EXPECT_EQ(Channels("01000000 10 01 00 01 02"), ChannelLayout{kC});
}

TEST(ChannelLayoutBoxTest, WritesADefinedLayoutWherePossible) {
  EXPECT_EQ(*WriteChannelLayoutBox(ChannelLayoutBoxFor({kL, kR})),
            BoxOf("chnl", "00000000 01 02 0000000000000000"));
  EXPECT_EQ(*WriteChannelLayoutBox(ChannelLayoutBoxFor({kL, kR, kC})),
            BoxOf("chnl", "00000000 01 00 00 01 02"));
}

TEST(DownmixBoxTest, PadsAnOddCountOfCoefficients) {
  const DownmixEntry entry = {1, 1, false, 5, 0, {6, 6, 0}};
  EXPECT_EQ(*WriteDownmixBox({3, 0, {entry}}),
            BoxOf("dmix", "00000000 01 01 05 66 0f"));
  EXPECT_EQ(*WriteDownmixBox({3, 1, {entry}}),
            BoxOf("dmix", "01000000 01 01 01 05 031800"));
}

// What the MPEG-D DRC reference encoder writes.
TEST(DrcBoxesTest, ReadAndWriteTheReferenceEncodersBytes) {
  const Bytes udc2 = BoxOf("udc2", "01000000 02 00 0001 0809 00000000 03070c");
  ASSERT_OK_AND_ASSIGN(const auto coefficients,
                       ParseDrcCoefficientsBox(*FirstBox(udc2)));
  EXPECT_EQ(coefficients.location, 1);
  EXPECT_TRUE(coefficients.gain_sets.at(0).is_linear);
  EXPECT_EQ(coefficients.gain_sets[0].borders,
            (std::vector<uint16_t>{3, 7, 12}));
  EXPECT_EQ(*WriteDrcCoefficientsBox(coefficients), udc2);

  const Bytes udi2 = BoxOf("udi2",
                           "01000000 03"
                           "0402 0001 00 00 00 020101 01 010000"
                           "0802 0002 00 00 00 020101 02 010000"
                           "0c02 0004 00 00 00 020101 03 010000");
  ASSERT_OK_AND_ASSIGN(const auto instructions,
                       ParseDrcInstructionsBox(*FirstBox(udi2)));
  EXPECT_EQ(instructions.sets.at(2).purpose.id, 3);
  EXPECT_EQ(instructions.sets[2].purpose.effects, drc::kLimited);
  EXPECT_EQ(instructions.sets[2].GainSetNumbers(), (Bytes{3, 3}));
  EXPECT_EQ(*WriteDrcInstructionsBox(instructions), udi2);
}

TEST(DrcBoxesTest, DescribeAStreamsConfiguration) {
  const drc::GainSet gain_set = {
      .delta_t_min_frames = 32,
      .has_crossovers = true,
      .bands = {{.characteristic = 2}, {.characteristic = 3, .border = 7}}};
  const drc::DrcSet night = {
      .id = 1,
      .effects = drc::kNight,
      .limiter_peak_code = 8,
      .target_upper_lufs = -20,
      .channel_groups = {0, drc::DrcSet::kUntouched},
      .groups = {{.modifiers = {{.scaling = {{4, 8}}, .offset_code = 0x21}}}}};
  const drc::DrcSet ducking = {.id = 2,
                               .effects = drc::kDuckOther,
                               .channel_groups = {drc::DrcSet::kUntouched, 0},
                               .groups = {{.ducking_scale_code = 9}}};
  drc::Config config = {.base_channels = 2,
                        .downmixes = {{.id = 3, .target_channels = 1}},
                        .coefficients = {{.gain_sets = {gain_set}}},
                        .sets = {night, ducking}};
  EXPECT_EQ(*MakeDrcBoxes(config),
            FromHex("0000000f 646d6978 00000000 00 01 83"  // In the stream.
                    "00000015 75646332 00000000 02 01"     // One gain set:
                    "01 001f 05 02 03 07"                  // two bands.
                    "0000001f 75646932 00000000 008400"    // Set 1:
                    "0001 0108 010ac0 00"   // night, -1 dB, -63 to -20 LUFS;
                    "02 0100 01 0148 0121"  // left channel only.
                    "0000001b 75646932 00000000 010400"   // Set 2:
                    "0400 00 00 02 0102 0100 00 0109"));  // left ducks right.
  config.has_parametric_drc = true;
  EXPECT_TRUE(FailsWith(MakeDrcBoxes(config), absl::StatusCode::kUnimplemented,
                        "parametric"));
}

TEST(DraftBoxesTest, LoudnessHasTheDraftsOwnCodes) {
  std::vector<std::string> warnings;
  DeclaredLoudness values = {.programme_lufs = -23,
                             .range_lu = 5,
                             .max_momentary_lufs = -20,
                             .true_peak_dbtp = -1.5,
                             .mixing_level_db_spl = 85,
                             .room_type = RoomType::kLarge};
  const LoudnessBox published = {
      {{0,
        {EncodeLoudness(values, warnings,
                        {.downmix_id = SignalId::kAnyDownmix})}}}};
  const Bytes loud = BoxOf("loud",
                           "00000000 ff 00 8180 04"  // Any downmix; -1.5 dB.
                           "017423 056813 031413 070531");
  EXPECT_EQ(*WriteDraftLoudnessBox(ToDraft(published)),
            MakeBox("linf", {loud}));

  values.room_type.reset();
  const LoudnessEntry back = FromDraft(ToDraft(published)).track[0].entries[0];
  EXPECT_EQ(back.measurements, EncodeLoudness(values, warnings).measurements);
  EXPECT_EQ(back.signal, SignalId{.downmix_id = SignalId::kAnyDownmix});
  EXPECT_EQ(PeakValue(back.true_peak_code), -1.5);
}

TEST(DraftBoxesTest, DrcSetsHaveTheDraftsOwnEffectBits) {
  const DrcSet set = {.purpose = {.id = 4,
                                  .location = 1,
                                  .effects = drc::kDialogue | drc::kClipping},
                      .group_of_channel = {0, 1},
                      .groups = {{.gain_set_number = 3, .modifiers = {{}}}}};
  EXPECT_EQ(*WriteDraftDrcBox(ToDraft(set)),
            BoxOf("drci", "00000000 04 00 00 00000048 02 01 00 03"));
  EXPECT_EQ(FromDraft(ToDraft(set)), set);
}

}  // namespace
}  // namespace loudmill::mp4
