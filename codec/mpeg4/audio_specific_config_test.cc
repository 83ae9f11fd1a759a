#include "codec/mpeg4/audio_specific_config.h"

#include <initializer_list>
#include <random>
#include <string>
#include <utility>

#include "audio/bit_writer.h"
#include "codec/mpeg4/describe.h"
#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mpeg4 {
namespace {

using absl::StatusCode;
using Fields = std::vector<std::pair<uint32_t, int>>;  // Values and widths.

std::vector<uint8_t> Pack(std::initializer_list<Fields> parts) {
  BitWriter writer;
  for (const Fields& part : parts) {
    for (const auto& [value, width] : part) writer.Write(value, width);
  }
  return writer.Finish();
}

// At 48 kHz.
Fields Head(uint32_t type, uint32_t channels = 2) {
  if (type < 31) return {{type, 5}, {3, 4}, {channels, 4}};
  return {{31, 5}, {type - 32, 6}, {3, 4}, {channels, 4}};
}

AudioSpecificConfig Parse(const std::vector<uint8_t>& bytes) {
  const auto config = ParseAudioSpecificConfig(bytes);
  EXPECT_OK(config);
  return config.value_or(AudioSpecificConfig());
}

std::string PropertyOf(const StreamNotes& notes, const std::string& name) {
  for (const Property& property : notes.properties) {
    if (property.name == name) return property.value;
  }
  return "";
}

TEST(AudioSpecificConfig, ReadsAacLc) {
  const AudioSpecificConfig config = Parse(FromHex("1190"));
  EXPECT_EQ(config.object_type, ObjectType::kAacLc);
  EXPECT_EQ(config.sample_rate_hz, 48000U);
  EXPECT_EQ(config.channel_configuration, 2U);
  EXPECT_EQ(config.specific_config_bit, 13U);
  EXPECT_EQ(config.end_bit, 16U);
  EXPECT_EQ(config.sbr, Signalling::kImplicit);
  EXPECT_EQ(MakeAacConfig(ObjectType::kAacLc, 3, 2, nullptr), FromHex("1190"));
}

TEST(AudioSpecificConfig, ReadsEscapedTypesAndExplicitRates) {
  // 31, 4: ALS. 15: 44100 in 24 bits. Channels 0. Five fill bits.
  const AudioSpecificConfig als = Parse(FromHex("f89e01588800"));
  EXPECT_EQ(DescribeObjectType(als.object_type), "ALS (audio object type 36)");
  EXPECT_EQ(als.sample_rate_hz, 44100U);
  EXPECT_EQ(als.specific_config_bit, 48U);
  // 31, 10: USAC. 3: 48000. Channels 2.
  const AudioSpecificConfig usac = Parse(FromHex("f94640"));
  EXPECT_EQ(usac.object_type, ObjectType::kUsac);
  EXPECT_EQ(usac.specific_config_bit, 19U);
  // 31, 7: AAC-ELD. 4: 44100. Channels 1. 512 samples, no extension.
  const AudioSpecificConfig eld = Parse(FromHex("f8e82000"));
  EXPECT_EQ(eld.object_type, ObjectType::kErAacEld);
  EXPECT_EQ(eld.end_bit, 30U);
}

TEST(AudioSpecificConfig, TellsHowSbrAndPsAreSignalled) {
  using enum Signalling;
  const auto expect = [](const char* hex, Signalling sbr, Signalling ps) {
    const AudioSpecificConfig config = Parse(FromHex(hex));
    EXPECT_EQ(config.object_type, ObjectType::kAacLc) << hex;
    EXPECT_EQ(config.sample_rate_hz, 24000U) << hex;
    EXPECT_EQ(config.sbr, sbr) << hex;
    EXPECT_EQ(config.ps, ps) << hex;
    EXPECT_EQ(config.sbr_sample_rate_hz, IsExplicit(sbr) ? 48000U : 0) << hex;
  };
  expect("1308", kImplicit, kImplicit);
  expect("2b098800", kHierarchical, kImplicit);
  expect("eb098800", kHierarchical, kHierarchical);
  expect("1308 56e500", kAbsent, kImplicit);
  expect("1308 56e598", kBackwardCompatible, kImplicit);
  expect("1308 56e59d4880", kBackwardCompatible, kBackwardCompatible);
  expect("1308 56e59d4800", kBackwardCompatible, kAbsent);
  EXPECT_EQ(
      ParseAudioSpecificConfig(FromHex("1308 56e598"), ConfigLength::kUnknown)
          ->end_bit,
      16U);
}

TEST(AudioSpecificConfig, ReadsAndRewritesAProgramConfig) {
  const Fields element = {
      {0, 4}, {1, 2},  {3, 4},           // Tag, LC, 48 kHz.
      {2, 4}, {0, 4},  {1, 4},  {1, 2},  // Elements.
      {0, 7}, {0, 2},  {1, 1},  {0, 3},  // A matrix mixdown.
      {0, 5}, {16, 5}, {17, 5}, {0, 4}};
  const Fields comment = {{2, 8}, {'h', 8}, {'i', 8}};
  const Fields sbr = {{0x2b7, 11}, {5, 5}, {1, 1}, {0, 4}};
  const AudioSpecificConfig config =
      Parse(Pack({Head(2, 0), {{0, 3}}, element, comment, sbr}));
  EXPECT_EQ(config.sbr_sample_rate_hz, 96000U);
  EXPECT_EQ(FullBandChannels(config), 5);
  const ProgramConfig program = config.general.value_or(GeneralAudioConfig())
                                    .program.value_or(ProgramConfig());
  EXPECT_EQ(program.lfe_channels, 1);
  EXPECT_EQ(MakeAacConfig(ObjectType::kAacLc, 3, 0, &program),
            Pack({Head(2, 0), {{0, 3}}, element, {{0, 8}}}));
}

TEST(AudioSpecificConfig, ReadsTheFieldsOfBsac) {
  const AudioSpecificConfig config =
      Parse(Pack({Head(22),
                  {{1, 3}, {2, 5}, {25, 11}, {0, 1}, {0, 2}},
                  {{0x2b7, 11}, {22, 5}, {0, 1}, {6, 4}}}));
  const GeneralAudioConfig general =
      config.general.value_or(GeneralAudioConfig());
  EXPECT_EQ(general.bsac_sub_frames, 2);
  EXPECT_EQ(general.bsac_layer_bytes, 25);
  EXPECT_EQ(config.extension_channel_configuration, 6U);
}

TEST(AudioSpecificConfig, FindsEpConfigAfterEachTypesFields) {
  const std::pair<uint32_t, Fields> kCases[] = {
      {17, {{1, 3}, {0, 4}}},
      {20, {{0, 3}, {5, 3}}},
      {21, {{0, 3}}},
      {24, {{1, 1}, {0, 4}, {0, 8}}},  // Multi-pulse.
      {24, {{1, 1}, {8, 4}, {0, 3}}},  // Regular pulse.
      {25, {{1, 1}, {1, 4}, {0, 1}}},
      {26, {{1, 1}, {1, 2}, {0, 27}, {0, 1}}},
      {27, {{1, 1}, {2, 2}, {0, 4}, {0, 27}, {0, 1}}},
      {39, {{1, 5}, {0, 2}, {3, 16}, {0, 11}, {1, 4}, {1, 4}, {9, 8}, {0, 4}}}};
  for (const auto& [type, fields] : kCases) {
    // One set of one class, which has 100 bits and a CRC of 32.
    const Fields protection = {{1, 8},    {1, 8}, {1, 6},  {0, 7},
                               {100, 16}, {0, 5}, {18, 5}, {0, 2}};
    const AudioSpecificConfig config =
        Parse(Pack({Head(type), fields, {{2, 2}}, protection}));
    ASSERT_TRUE(config.protection) << type;
    EXPECT_EQ(config.protection->sets.at(0).classes.at(0).length_bits, 100U);
    EXPECT_EQ(config.protection->sets.at(0).classes.at(0).crc_bits, 32);
    EXPECT_EQ(config.end_bit, config.protection_start_bit + 57);
  }
}

TEST(AudioSpecificConfig, NamesWhatIsNotImplemented) {
  const auto check = [](uint32_t type, const Fields& fields,
                        const char* words) {
    EXPECT_TRUE(FailsWith(
        CheckImplemented(Parse(Pack({Head(type), fields, {{0, 32}}}))),
        StatusCode::kUnimplemented, words));
  };
  check(7, {}, "TwinVQ (audio object type 7)");
  check(8, {}, "CELP (audio object type 8)");
  check(37, {}, "SLS (audio object type 37)");
  check(95, {}, "audio object type 95");
  check(39, {{2, 5}}, "error resilience");
  check(39, {{1, 5}}, "low-delay SBR");
}

TEST(AudioSpecificConfig, NamesProfileAndLevel) {
  const auto name = [](const char* hex, const FoundTools& found) {
    const StreamNotes notes = Describe(Parse(FromHex(hex)), found);
    return PropertyOf(notes, "profile") + " " + PropertyOf(notes, "level");
  };
  EXPECT_EQ(name("1310", {false, false, 24000}), "AAC 1");
  EXPECT_EQ(name("1190", {false, false, 48000}), "AAC 2");
  EXPECT_EQ(name("11b0", {false, false, 48000}), "AAC 4");
  EXPECT_EQ(name("1010", {false, false, 96000}), "AAC 5");
  EXPECT_EQ(name("1310", {true, false, 48000}), "HE-AAC 2");
  EXPECT_EQ(name("1190", {true, false, 48000}), "HE-AAC 3");
  EXPECT_EQ(name("1330", {true, false, 48000}), "HE-AAC 4");
  EXPECT_EQ(name("1308", {true, true, 48000}), "HE-AAC v2 2");
}

TEST(AudioSpecificConfig, NeverEndsBeyondItsBytes) {
  EXPECT_TRUE(FailsWith(ParseAudioSpecificConfig(FromHex("f946")),
                        StatusCode::kInvalidArgument, "cut short"));
  std::mt19937 random(6);
  for (int i = 0; i < 5000; ++i) {
    std::vector<uint8_t> bytes(random() % 24);
    for (uint8_t& byte : bytes) byte = random();
    const auto config = ParseAudioSpecificConfig(bytes);
    if (!config.ok()) continue;
    EXPECT_LE(config->end_bit.value_or(config->specific_config_bit),
              8 * bytes.size());
  }
}

}  // namespace
}  // namespace loudmill::mpeg4
