#include "analysis/survey/stages.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <optional>
#include <thread>
#include <utility>

#include "audio/metadata.h"
#include "audio/pipeline.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Large beside what the stages remember, which moves from core to core.
constexpr size_t kBatchSamples = 384 << 10;
constexpr size_t kMostBatchBlocks = 1024;
constexpr size_t kSlots = 6;

size_t BatchFrames(const AudioFormat& format) {
  return kBatchSamples / std::clamp<size_t>(format.channel_count(), 1, 64);
}

// Copies of some blocks of one format, without their integers.
class Batch {
 public:
  void Clear() {
    entries_.clear();
    frames_ = 0;
  }

  bool Takes(const AudioBlock& block) const {
    return entries_.empty() ||
           (HasFormatOf(block) && entries_.size() < kMostBatchBlocks &&
            frames_ + block.frames <= samples_.capacity_frames());
  }

  void Add(const AudioBlock& block, std::vector<PlacedCue> cues) {
    if (!HasFormatOf(block)) {
      samples_ =
          BlockBuffer({block.format->sample_rate_hz, block.format->layout},
                      BatchFrames(*block.format));
    }
    for (size_t i = 0; i < block.channel_count(); ++i)
      std::ranges::copy(block.channel(i), &samples_.channel(i)[frames_]);
    Entry& entry = entries_.emplace_back();
    entry.block = samples_.View(0).Slice(frames_, block.frames);
    entry.block.damaged = block.damaged;
    entry.block.set_seconds(block.seconds());
    if (block.metadata != nullptr) entry.metadata = *block.metadata;
    entry.cues = std::move(cues);
    frames_ += block.frames;
  }

  absl::Status ShowTo(const BlockStage& stage) const {
    for (const Entry& entry : entries_) {
      AudioBlock block = entry.block;
      if (entry.metadata) block.metadata = &*entry.metadata;
      RETURN_IF_ERROR(stage(block, entry.cues));
    }
    return absl::OkStatus();
  }

 private:
  struct Entry {
    AudioBlock block;
    std::optional<StreamMetadata> metadata;
    std::vector<PlacedCue> cues;
  };

  bool HasFormatOf(const AudioBlock& block) const {
    return samples_.capacity_frames() != 0 &&
           samples_.format().sample_rate_hz == block.format->sample_rate_hz &&
           samples_.format().layout == block.format->layout;
  }

  BlockBuffer samples_;
  size_t frames_ = 0;
  std::vector<Entry> entries_;
};

// A source's blocks, in pieces that fit in a batch.
class Pieces {
 public:
  Pieces(BlockSource& source,
         const std::function<std::vector<PlacedCue>()>& take_cues)
      : source_(source), take_cues_(take_cues) {}

  // Empty at the end, and after an error.
  AudioBlock Peek() {
    if (rest_.empty() && !has_ended_) {
      const absl::StatusOr<AudioBlock> block = source_.Next();
      status_ = block.status();
      rest_ = block.value_or(AudioBlock());
      has_ended_ = rest_.empty();
      if (take_cues_ && !has_ended_) cues_ = take_cues_();
    }
    if (has_ended_) return {};
    return rest_.Slice(0, std::min(rest_.frames, BatchFrames(*rest_.format)));
  }

  // Moves past the piece that Peek() gave, and returns the cues up to it.
  std::vector<PlacedCue> Pass() {
    rest_.TakeFront(BatchFrames(*rest_.format));
    return std::exchange(cues_, {});
  }

  bool has_ended() const { return has_ended_; }
  const absl::Status& status() const { return status_; }

 private:
  BlockSource& source_;
  const std::function<std::vector<PlacedCue>()>& take_cues_;
  AudioBlock rest_;
  std::vector<PlacedCue> cues_;
  std::atomic<bool> has_ended_ = false;
  absl::Status status_;
};

// Reading is the pipeline's first stage, so each batch is made on the core that
// goes on to measure it.
class StageRunner {
 public:
  StageRunner(Pieces& pieces, std::span<const BlockStage> stages,
              IdleThreads& threads)
      : pieces_(pieces),
        stages_(stages),
        pipeline_(threads, kSlots, OnBatches()) {}

  absl::Status Run() {
    while (!pieces_.has_ended() || !pipeline_.empty()) {
      if (!pieces_.has_ended() && !pipeline_.full() && pipeline_.HasHelp()) {
        pipeline_.Push();
      } else if (pipeline_.empty()) {
        RETURN_IF_ERROR(ShowAlone());
      } else {
        const size_t slot = pipeline_.oldest_slot();
        RETURN_IF_ERROR(pipeline_.Pop());
        slots_[slot]->is_in_use = false;
      }
    }
    return pieces_.status();
  }

 private:
  struct Buffer {
    Batch batch;
    std::thread::id filler;
    std::atomic<bool> is_in_use = false;
  };

  // With nobody to hand it to, a copy would be wasted.
  absl::Status ShowAlone() {
    const AudioBlock piece = pieces_.Peek();
    if (piece.empty()) return absl::OkStatus();
    const std::vector<PlacedCue> cues = pieces_.Pass();
    for (const BlockStage& stage : stages_) RETURN_IF_ERROR(stage(piece, cues));
    return absl::OkStatus();
  }

  std::vector<Pipeline::Stage> OnBatches() {
    std::vector<Pipeline::Stage> made = {{[this](size_t slot) {
      slots_[slot] = &TakeBuffer();
      Fill(slots_[slot]->batch);
      return absl::OkStatus();
    }}};
    for (const BlockStage& stage : stages_) {
      made.push_back({[this, &stage](size_t slot) {
        return slots_[slot]->batch.ShowTo(stage);
      }});
    }
    return made;
  }

  // If it can, one that is still in this core's cache.
  Buffer& TakeBuffer() {
    const auto merit = [](const Buffer& buffer) {
      if (buffer.is_in_use) return 0;
      if (buffer.filler == std::this_thread::get_id()) return 3;
      return buffer.filler == std::thread::id() ? 2 : 1;
    };
    Buffer& buffer = *std::ranges::max_element(buffers_, {}, merit);
    buffer.is_in_use = true;
    buffer.filler = std::this_thread::get_id();
    return buffer;
  }

  void Fill(Batch& batch) {
    batch.Clear();
    for (AudioBlock piece = pieces_.Peek();
         !piece.empty() && batch.Takes(piece); piece = pieces_.Peek()) {
      batch.Add(piece, pieces_.Pass());
    }
  }

  Pieces& pieces_;
  std::span<const BlockStage> stages_;
  std::array<Buffer, kSlots + 2> buffers_;
  std::array<Buffer*, kSlots> slots_ = {};
  Pipeline pipeline_;
};

}  // namespace

absl::Status RunStages(BlockSource& source,
                       const std::function<std::vector<PlacedCue>()>& take_cues,
                       std::span<const BlockStage> stages,
                       IdleThreads& threads) {
  Pieces pieces(source, take_cues);
  return StageRunner(pieces, stages, threads).Run();
}

}  // namespace loudmill
