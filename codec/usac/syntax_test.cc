// The configuration, extension elements and pre-roll.

#include <initializer_list>
#include <utility>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/usac/config.h"
#include "codec/usac/extension_element.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac {
namespace {

using Bytes = std::vector<uint8_t>;
constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;

// Fields as {value, width in bits}.
Bytes Pack(std::initializer_list<std::pair<uint32_t, int>> fields) {
  BitWriter bits;
  for (const auto& [value, width] : fields) bits.Write(value, width);
  return bits.Finish();
}

absl::StatusOr<Config> Parse(const Bytes& bytes) {
  BitReader bits(bytes);
  return ParseConfig(bits);
}

Bytes RichConfig() {
  return Pack({
      {31, 5},      {50000, 24},  // An explicit rate.
      {2, 3},                     // 8:3 SBR.
      {0, 5},       {3, 5},       // Three explicit positions:
      {4, 5},       {5, 5},
      {3, 5},  // Ls, Rs and LFE.
      {2, 4},  // Three elements.
      {3, 2},       {4, 4},
      {1, 4},  // uniDrc, with a configuration of one byte,
      {1, 1},       {6, 8},
      {1, 1},                   // payloads of 7 bytes, and fragments.
      {0xab, 8},                //
      {1, 2},       {0b01, 2},  // A pair with noise filling.
      {0b101, 3},   {5, 4},
      {9, 4},                        // Harmonic SBR and PVC; its range.
      {0b10, 2},    {0b01'0'11, 5},  // Only the first group of header fields.
      {2, 2},       {3, 3},
      {1, 3},  // MPS with a residual; resolution, gain,
      {2, 2},       {1, 2},
      {0b011, 3},  // shaping, decorrelator, phase coding
      {10, 5},      {7, 5},
      {0b11, 2},             // and its bands; residual bands; flags.
      {2, 2},                // An LFE.
      {1, 1},       {0, 2},  // One extension:
      {7, 4},       {2, 4},
      {0x1234, 16},  // a stream identifier.
  });
}

TEST(Config, ReadsEveryField) {
  const Bytes bytes = RichConfig();
  BitReader bits(bytes);
  ASSERT_OK_AND_ASSIGN(const Config config, ParseConfig(bits));
  EXPECT_LT(bits.bits_left(), 8U);
  const ChannelElementConfig pair = {
      .type = ChannelElementType::kPair,
      .noise_filling = true,
      .sbr = sbr::SbrConfig{true, false, true, {5, 9, 1, false, 3}},
      .stereo_config_index = 2,
      .mps = MpsConfig{3, 1, 2, 1, false, true, 10, true, 7, true, true}};
  const Config expected = {
      .sample_rate_hz = 50000,
      .frame_length = 2048,
      .core_frame_length = 768,
      .sbr_ratio = sbr::SbrRatio::kEightToThree,
      .layout = {Channel::kLs, Channel::kRs, Channel::kLfe},
      .elements = {ExtensionElementConfig{
                       ExtensionType::kUniDrc, 7, true, {0xab}},
                   pair, ChannelElementConfig{ChannelElementType::kLfe}},
      .extensions = {{ConfigExtensionType::kStreamId, {0x12, 0x34}}}};
  EXPECT_TRUE(config == expected);
}

TEST(Config, EveryPrefixIsCutShort) {
  for (Bytes bytes = RichConfig(); !bytes.empty();) {
    bytes.pop_back();
    EXPECT_TRUE(FailsWith(Parse(bytes), kInvalid, "UsacConfig: cut short"));
  }
}

TEST(Config, NamesTheFieldAtFault) {
  EXPECT_TRUE(FailsWith(Parse(Pack({{13, 5}, {0, 32}})), kInvalid,
                        "usacSamplingFrequencyIndex"));
  EXPECT_TRUE(FailsWith(Parse(Pack({{3, 5}, {5, 3}, {0, 32}})), kInvalid,
                        "coreSbrFrameLengthIndex"));
  EXPECT_TRUE(FailsWith(Parse(Pack({{3, 5}, {1, 3}, {2, 5}, {0, 32}})),
                        kInvalid, "hold 1 channels, and the layout has 2"));
  EXPECT_TRUE(FailsWith(Parse(Pack({{31, 5}, {0xffffff, 24}, {0, 32}})),
                        absl::StatusCode::kOutOfRange, "sample-rate"));
}

Bytes ReadPayload(ExtensionElement& element, const Bytes& frame) {
  BitReader bits(frame);
  EXPECT_OK(element.Read(bits));
  EXPECT_LT(bits.bits_left(), 8U);
  return {element.payload().begin(), element.payload().end()};
}

TEST(ExtensionElement, JoinsFragmentsAndDropsOrphans) {
  ExtensionElement element({.default_payload_bytes = 1, .may_fragment = true},
                           true);
  const auto fragment = [](uint32_t start_and_stop, uint32_t byte) {
    return Pack({{0b11, 2}, {start_and_stop, 2}, {byte, 8}});
  };
  const Bytes absent = {0};
  EXPECT_EQ(ReadPayload(element, fragment(0b01, 9)), Bytes{});
  EXPECT_EQ(ReadPayload(element, fragment(0b10, 1)), Bytes{});
  EXPECT_EQ(ReadPayload(element, absent), Bytes{});
  EXPECT_EQ(ReadPayload(element, fragment(0b00, 2)), Bytes{});
  EXPECT_EQ(ReadPayload(element, fragment(0b01, 3)), (Bytes{1, 2, 3}));
  EXPECT_EQ(ReadPayload(element, absent), Bytes{});
}

TEST(ExtensionElement, ChecksAnEscapedLengthAgainstTheFrame) {
  ExtensionElement element({}, true);
  Bytes frame = Pack({{0b10, 2}, {255, 8}, {47, 16}});  // 255 + 47 - 2 bytes.
  frame.resize(frame.size() + 300);
  EXPECT_EQ(ReadPayload(element, frame).size(), 300U);
  frame.pop_back();
  BitReader bits(frame);
  EXPECT_TRUE(FailsWith(element.Read(bits), kInvalid, "claims 300 bytes"));
}

TEST(PreRoll, HoldsAConfigurationAndEarlierFrames) {
  ASSERT_OK_AND_ASSIGN(const Config config, Parse(FromHex("191166026000")));
  const auto unit = [](uint32_t independent, uint32_t last_length) {
    return Pack({{independent, 1},
                 {0b10, 2},
                 {14, 8},  // A payload of 14 bytes.
                 {6, 4},
                 {0x191166, 24},
                 {0x026000, 24},
                 {0b10, 2},
                 {2, 2},  // Cross-fade; two frames.
                 {1, 16},
                 {0xaa, 8},
                 {last_length, 16},
                 {0xbbcc, 16}});
  };
  ASSERT_OK_AND_ASSIGN(const auto pre_roll, FindPreRoll(config, unit(1, 2)));
  ASSERT_TRUE(pre_roll.has_value());
  EXPECT_TRUE(pre_roll->config == config);
  EXPECT_TRUE(pre_roll->apply_crossfade);
  EXPECT_EQ(pre_roll->access_units, (std::vector<Bytes>{{0xaa}, {0xbb, 0xcc}}));
  EXPECT_FALSE(FindPreRoll(config, unit(0, 2))->has_value());
  EXPECT_TRUE(FailsWith(FindPreRoll(config, unit(1, 3)), kInvalid,
                        "AudioPreRoll: cut short"));
}

}  // namespace
}  // namespace loudmill::usac
