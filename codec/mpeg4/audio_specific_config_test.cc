#include "codec/mpeg4/audio_specific_config.h"

#include "gtest/gtest.h"
#include "tests/support/files.h"
#include "tests/support/status_matchers.h"

namespace loudmill::mpeg4 {
namespace {

TEST(AudioSpecificConfig, ReadsAacLc) {
  ASSERT_OK_AND_ASSIGN(const auto config,
                       ParseAudioSpecificConfig(FromHex("1190")));
  EXPECT_EQ(config.object_type, ObjectType::kAacLc);
  EXPECT_EQ(config.sample_rate_hz, 48000U);
  EXPECT_EQ(config.channel_configuration, 2U);
  EXPECT_EQ(config.specific_config_bit, 13U);
}

TEST(AudioSpecificConfig, ReadsEscapedTypesAndExplicitRates) {
  // 31, 4: ALS. 15: 44100 in 24 bits. Channels 0. Five fill bits.
  ASSERT_OK_AND_ASSIGN(const auto als,
                       ParseAudioSpecificConfig(FromHex("f89e01588800")));
  EXPECT_EQ(DescribeObjectType(als.object_type), "ALS (audio object type 36)");
  EXPECT_EQ(als.sample_rate_hz, 44100U);
  EXPECT_EQ(als.specific_config_bit, 48U);
  // 31, 10: USAC. 3: 48000. Channels 2.
  ASSERT_OK_AND_ASSIGN(const auto usac,
                       ParseAudioSpecificConfig(FromHex("f94640")));
  EXPECT_EQ(usac.object_type, ObjectType::kUsac);
  EXPECT_EQ(usac.specific_config_bit, 19U);
}

TEST(AudioSpecificConfig, RefusesOneThatIsCutShort) {
  EXPECT_TRUE(FailsWith(ParseAudioSpecificConfig(FromHex("f946")),
                        absl::StatusCode::kInvalidArgument, "cut short"));
}

}  // namespace
}  // namespace loudmill::mpeg4
