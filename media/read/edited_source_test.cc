#include "media/read/edited_source.h"

#include <numeric>
#include <random>

#include "media/read/wave_ordered_source.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

// Frames numbered from 0 in the first channel, then an end or an error.
class CountingSource final : public BlockSource {
 public:
  CountingSource(size_t frames, size_t block_frames,
                 absl::Status end = absl::OkStatus())
      : buffer_({.sample_rate_hz = 1000, .layout = *DefinedLayout(3)}, frames),
        block_frames_(block_frames),
        end_(std::move(end)) {
    std::iota(buffer_.channel(0).begin(), buffer_.channel(0).end(), 0.0F);
  }

  absl::StatusOr<AudioBlock> Next() override {
    const size_t frames = buffer_.capacity_frames();
    if (at_ == frames) RETURN_IF_ERROR(end_);
    const size_t count = std::min(block_frames_, frames - at_);
    at_ += count;
    return buffer_.View(frames).Slice(at_ - count, count);
  }

  const AudioFormat& format() const { return buffer_.format(); }

 private:
  BlockBuffer buffer_;
  size_t block_frames_;
  absl::Status end_;
  size_t at_ = 0;
};

absl::StatusOr<std::vector<float>> ReadChannel(BlockSource& source,
                                               size_t channel = 0) {
  std::vector<float> samples;
  for (;;) {
    ASSIGN_OR_RETURN(const AudioBlock block, source.Next());
    if (block.empty()) return samples;
    for (const float sample : block.channel(channel)) samples.push_back(sample);
  }
}

TEST(EditedSourceTest, KeepsExactlyTheEditsWhateverTheBlockSize) {
  std::mt19937 random(1);
  constexpr uint64_t kFrames = 300;
  for (int round = 0; round < 200; ++round) {
    std::vector<Edit> edits;
    std::vector<float> wanted;
    for (uint64_t at = random() % 100; at < kFrames + 50;
         at += random() % 150) {
      const uint64_t length = random() % 100;
      // The track's clock runs three times as fast as the samples.
      edits.push_back({{3 * at, 3000}, MediaTime{3 * length, 3000}});
      for (const uint64_t end = at + length; at < end; ++at) {
        if (at < kFrames) wanted.push_back(static_cast<float>(at));
      }
    }
    CountingSource source(kFrames, 1 + random() % 64);
    EditedSource edited(source, edits, EditedSource::Rest::kDecoded);
    ASSERT_EQ(*ReadChannel(edited), wanted) << "round " << round;
  }
}

TEST(EditedSourceTest, SkipsAcrossEdits) {
  CountingSource source(100, 8);
  EditedSource edited(
      source,
      {{{10, 1000}, MediaTime{3, 1000}}, {{50, 1000}, MediaTime{4, 1000}}},
      EditedSource::Rest::kSkipped, {}, {5, 1000});
  EXPECT_EQ(*ReadChannel(edited), (std::vector<float>{52, 53}));
}

TEST(EditedSourceTest, FindsAnErrorAfterTheLastEditOnlyWhenAsked) {
  const std::vector<Edit> edits = {{.duration = MediaTime{10, 1000}}};
  CountingSource first(100, 8, absl::DataLossError("CRC"));
  EditedSource decoded(first, edits, EditedSource::Rest::kDecoded);
  EXPECT_TRUE(
      FailsWith(ReadChannel(decoded), absl::StatusCode::kDataLoss, "CRC"));

  CountingSource second(100, 8, absl::DataLossError("CRC"));
  EditedSource skipped(second, edits, EditedSource::Rest::kSkipped);
  EXPECT_EQ(ReadChannel(skipped)->size(), 10U);
}

TEST(WaveOrderedSourceTest, MovesTheCentreBehindLeftAndRight) {
  CountingSource source(3, 2);
  WaveOrderedSource ordered(source, source.format());
  EXPECT_EQ(ordered.format().layout, AssumedLayout(3));
  EXPECT_EQ(*ReadChannel(ordered, 2), (std::vector<float>{0, 1, 2}));
}

}  // namespace
}  // namespace loudmill
