#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "tests/codecs/streams.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

TEST(Mpeg4Streams, MatchTheirReferences) {
  for (const auto& [name, least_db] :
       {std::pair("mpeg4/ld", 110), std::pair("mpeg4/scalable", 110),
        std::pair("mpeg4/he-960", 100), std::pair("mpeg4/ps-960", 35),
        std::pair("mpeg4/bsac-sbr", 60), std::pair("mpeg4/time-warp", 59)}) {
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(LoadStream(name)));
    EXPECT_GT(ReferenceSnrDb(name, decoded), least_db) << name;
    EXPECT_TRUE(decoded.DamagedBlocks().empty()) << name;
  }
}

TEST(Mpeg4Streams, ResilienceAndProtectionLeaveTheSamplesAsTheyWere) {
  for (const auto& [plain, packed, tool] :
       {std::tuple("mpeg4/lc-noise", "mpeg4/lc-noise-resilient", "RVLC"),
        std::tuple("mpeg4/ld", "mpeg4/ld-classes", "HCR"),
        std::tuple("mpeg4/ld", "mpeg4/ld-protected", "EP tool")}) {
    ASSERT_OK_AND_ASSIGN(const Decoded expected,
                         DecodeStream(LoadStream(plain)));
    ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                         DecodeStream(LoadStream(packed)));
    EXPECT_TRUE(decoded.blocks == expected.blocks) << packed;
    EXPECT_TRUE(decoded.Uses(tool)) << packed;
  }
}

TEST(Mpeg4Streams, CorrectedBitsAreCountedAndTheRestIsDamage) {
  Stream stream = LoadStream("mpeg4/ld-protected");
  ASSERT_OK_AND_ASSIGN(const Decoded whole, DecodeStream(stream));
  ASSERT_EQ(whole.notes.warnings.size(), 1U);
  EXPECT_NE(whole.notes.warnings[0].find("corrected: 588 in"),
            std::string::npos);
  for (uint8_t& byte : std::span(stream.packets[7].bytes).last(60))
    byte ^= 0x55;
  ASSERT_OK_AND_ASSIGN(const Decoded hurt, DecodeStream(stream));
  EXPECT_EQ(hurt.DamagedBlocks(), std::vector<size_t>{7});
  EXPECT_EQ(hurt.blocks.size(), whole.blocks.size());
}

TEST(Mpeg4Streams, BrokenFramesKeepTheirTimeWhereverTheyAre) {
  Stream stream = LoadStream("mpeg4/ld");
  ASSERT_OK_AND_ASSIGN(const Decoded whole, DecodeStream(stream));
  const std::vector<size_t> broken = {0, 50, stream.packets.size() - 1};
  for (const size_t index : broken) stream.packets[index].bytes.resize(3);
  ASSERT_OK_AND_ASSIGN(const Decoded hurt, DecodeStream(stream));
  EXPECT_EQ(hurt.DamagedBlocks(), broken);
  EXPECT_EQ(hurt.blocks.at(52), whole.blocks[52]);
  for (size_t i = 0; i < 120; ++i) stream.packets[i].bytes.resize(3);
  EXPECT_TRUE(FailsWith(DecodeStream(stream), absl::StatusCode::kDataLoss,
                        "most of the stream"));
}

TEST(Mpeg4Streams, ParametricStereoIsFoundWithoutBeingSignalled) {
  Stream stream = LoadStream("mpeg4/ps-960");
  ASSERT_OK_AND_ASSIGN(const Decoded signalled, DecodeStream(stream));
  stream.config.bytes = {0x14, 0x0c};  // AAC-LC, 16 kHz, mono, frames of 960.
  ASSERT_OK_AND_ASSIGN(const Decoded found, DecodeStream(stream));
  EXPECT_TRUE(found.blocks == signalled.blocks);
  EXPECT_TRUE(found.Uses("PS"));
}

TEST(Mpeg4Streams, FlippedBitsGiveAnErrorOrFiniteAudio) {
  std::mt19937 random(1);
  for (const char* name : {"lc-noise-resilient", "ld-classes", "ld-protected",
                           "scalable", "ps-960", "bsac-sbr", "time-warp"}) {
    Stream intact = LoadStream(std::string("mpeg4/") + name);
    intact.packets.resize(8);
    for (int round = 0; round < 100; ++round) {
      Stream stream = intact;
      std::vector<uint8_t>& bytes = stream.packets[random() % 8].bytes;
      for (int i = 0; i <= round % 4; ++i)
        bytes[random() % bytes.size()] ^= 1 << random() % 8;
      const absl::StatusOr<Decoded> decoded = DecodeStream(stream);
      for (const DecodedBlock& block : decoded.value_or(Decoded()).blocks) {
        for (const auto& channel : block.channels) {
          ASSERT_TRUE(std::ranges::all_of(channel, [](float x) {
            return std::abs(x) <= 1000;
          })) << name;
        }
      }
    }
  }
}

}  // namespace
}  // namespace loudmill
