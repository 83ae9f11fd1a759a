#include <cstddef>
#include <string>
#include <vector>

#include "tests/codecs/streams.h"
#include "tests/support/status_matchers.h"

namespace loudmill::codecs {
namespace {

Stream Load(const std::string& name) {
  return LoadStream("parametric/" + name);
}

// The reference decoder cuts HVXC to 16 bits, and takes HILN's sines from a
// small table.
TEST(ParametricStreams, MatchTheirReferences) {
  for (const std::string name :
       {"hvxc-2000", "hvxc-2000-variable", "hvxc-3700", "hvxc-4000-variable",
        "hiln-extension", "hiln-enhancement", "hiln-phases", "switched",
        "mixed"}) {
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(Load(name)));
    EXPECT_GT(ReferenceSnrDb("parametric/" + name, decoded), 65) << name;
    EXPECT_TRUE(decoded.DamagedBlocks().empty()) << name;
  }
}

TEST(ParametricStreams, LayersAndCategoriesAreTheSameSpeech) {
  ASSERT_OK_AND_ASSIGN(const Decoded layers, DecodeStream(Load("hvxc-layers")));
  ASSERT_OK_AND_ASSIGN(const Decoded categories,
                       DecodeStream(Load("hvxc-categories")));
  EXPECT_TRUE(layers.blocks == categories.blocks);
}

TEST(ParametricStreams, MissingCategoriesAreAnError) {
  Stream stream = Load("hvxc-categories");
  stream.config.further_streams.pop_back();
  EXPECT_TRUE(FailsWith(DecodeStream(stream),
                        absl::StatusCode::kInvalidArgument,
                        "4 of 5 sensitivity categories"));
}

TEST(ParametricStreams, ABrokenFrameKeepsItsTimeAndSparesTheNext) {
  for (const char* name : {"hvxc-2000", "hiln-phases", "mixed"}) {
    Stream stream = Load(name);
    stream.packets[20].bytes.resize(2);
    ASSERT_OK_AND_ASSIGN(const Decoded decoded, DecodeStream(stream));
    EXPECT_EQ(decoded.DamagedBlocks(), std::vector<size_t>{20}) << name;
    EXPECT_EQ(decoded.blocks.size(), stream.packets.size()) << name;
  }
}

TEST(ParametricStreams, SurviveMutation) {
  for (const char* name : {"hvxc-3700", "hvxc-4000-variable", "hiln-extension",
                           "hiln-enhancement", "mixed"}) {
    CheckMutations(std::string("parametric/") + name);
  }
}

}  // namespace
}  // namespace loudmill::codecs
