#include "analysis/gain/amplifier.h"
#include "analysis/gain/limiter.h"
#include "audio/for_each_block.h"
#include "audio/metadata.h"
#include "media/read/combined_source.h"
#include "media/read/edited_source.h"
#include "media/read/steady_source.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

constexpr double kStartSeconds = 7;
constexpr double kPartSeconds = 0.1;

// Each block has a dialnorm of its own, and every third is damaged.
class AgileSource final : public BlockSource {
 public:
  absl::StatusOr<AudioBlock> Next() override {
    AudioBlock block = buffer_.View(part_ < 20 ? 4410 : 0);
    block.set_seconds(kStartSeconds + part_ * kPartSeconds);
    block.damaged = part_ % 3 == 0;
    metadata_.dialnorm_lufs = -part_++;
    block.metadata = &metadata_;
    return block;
  }

  const AudioFormat& format() const { return buffer_.format(); }

 private:
  BlockBuffer buffer_ = {{44100, {Channel::kL, Channel::kR}}, 4410};
  StreamMetadata metadata_;
  int part_ = 0;
};

TEST(StagesTest, TimeDamageAndMetadataStayWithTheirAudio) {
  AgileSource source;
  CombinedSource combined(
      {{&source, "track", source.format(), {Channel::kR, Channel::kL}}});
  SteadySource steady(combined, {48000, {Channel::kC}});
  Amplifier amplifier(steady, -3);
  Limiter limiter(amplifier, -1);
  double seconds = kStartSeconds;
  ASSERT_OK(ForEachBlock(limiter, [&](const AudioBlock& block) {
    EXPECT_NEAR(block.seconds(), seconds, 1e-9);
    const double end = seconds + block.duration_seconds();
    for (const double time : {seconds + 1e-6, end - 1e-6}) {
      const auto part = static_cast<int>((time - kStartSeconds) / kPartSeconds);
      EXPECT_EQ(block.metadata->dialnorm_lufs, -part);
      EXPECT_EQ(block.damaged, part % 3 == 0);
    }
    seconds = end;
    return absl::OkStatus();
  }));
  EXPECT_NEAR(seconds, kStartSeconds + 20 * kPartSeconds, 1e-9);
}

TEST(StagesTest, AnEmptyEditIsAGapThatAStartMayFallInto) {
  const std::vector<Edit> edits = {{{0, 10}, MediaTime{5, 10}},
                                   {{10, 10}, MediaTime{5, 10}, {3, 10}}};
  for (const uint64_t skipped_tenths : {0, 6, 9}) {
    AgileSource source;
    EditedSource edited(source, edits, EditedSource::Rest::kSkipped, {},
                        {skipped_tenths, 10});
    uint64_t frames = 0;
    ASSERT_OK(ForEachBlock(edited, [&](const AudioBlock& block) {
      const uint64_t tenth = skipped_tenths + frames / 4410;
      EXPECT_TRUE(block.damaged || tenth < 5 || tenth >= 8);
      frames += block.frames;
      return absl::OkStatus();
    }));
    EXPECT_EQ(frames, (13 - skipped_tenths) * 4410);
  }
}

}  // namespace
}  // namespace loudmill
