// Whole ER BSAC streams: accuracy, dropped layers, and damage.

#include <algorithm>
#include <string>
#include <vector>

#include "tests/codecs/streams.h"
#include "tests/support/files.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using Indices = std::vector<size_t>;

// The references are 16-bit, which sets these limits.
TEST(BsacStreams, MatchTheReferenceDecoderOnEveryTarget) {
  struct StoredCase {
    std::string name;
    std::vector<std::string> tools;
  };
  for (const StoredCase& stored : std::vector<StoredCase>{
           {"bsac/mono", {}},
           {"bsac/5.1", {"M/S", "multichannel extension"}},
           {"bsac/tns-intensity", {"TNS", "intensity stereo", "short windows"}},
           {"bsac/segmented-noise", {"PNS", "segmented arithmetic coding"}}}) {
    SCOPED_TRACE(stored.name);
    ForEachSimdTarget([&] {
      ASSERT_OK_AND_ASSIGN(const Decoded decoded,
                           DecodeStream(LoadStream(stored.name)));
      EXPECT_GT(ReferenceSnrDb(stored.name, decoded), 60);
      EXPECT_EQ(decoded.DamagedBlocks(), Indices{});
      for (const std::string& tool : stored.tools)
        EXPECT_TRUE(decoded.Uses(tool)) << tool;
    });
    CheckMutations(stored.name);
  }
}

TEST(BsacStreams, EachLayerKeptBringsTheAudioCloser) {
  double previous_snr_db = 0;
  for (const size_t kept_bytes : {60, 100, 140, 180}) {
    Stream stream = LoadStream("bsac/mono");
    for (StoredPacket& packet : stream.packets) {
      packet.bytes.resize(std::min(packet.bytes.size(), kept_bytes));
    }
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
    EXPECT_EQ(decoded.DamagedBlocks(), Indices{});
    EXPECT_TRUE(decoded.Uses("layers cut short"));
    const double snr_db = ReferenceSnrDb("bsac/mono", decoded);
    EXPECT_GT(snr_db, previous_snr_db + 1);
    previous_snr_db = snr_db;
  }
}

TEST(BsacStreams, ABrokenFrameCostsOnlyItsOwnWindow) {
  Stream stream = LoadStream("bsac/5.1");
  ASSERT_OK_AND_ASSIGN(const Decoded intact, DecodeStream(stream));
  stream.packets[2].bytes.resize(4);
  ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
  EXPECT_EQ(decoded.DamagedBlocks(), Indices{2});
  EXPECT_EQ(decoded.blocks[2].format.channel_count(), 6U);
  EXPECT_TRUE(decoded.blocks[4] == intact.blocks[4]);
}

TEST(BsacStreams, MissingFeaturesAreRefusedByName) {
  constexpr auto kUnimplemented = absl::StatusCode::kUnimplemented;
  Stream stream = LoadStream("bsac/5.1");
  stream.config.bytes[1] |= 0x04;  // frameLengthFlag
  EXPECT_TRUE(FailsWith(DecodeStream(stream), kUnimplemented, "960"));
}

}  // namespace
}  // namespace loudmill
