#include "codec/als/frame_pipeline.h"

#include <algorithm>
#include <utility>

#include "audio/limits.h"

namespace loudmill::als {
namespace {

// Enough work to be worth another thread.
constexpr uint64_t kBatchBytes = 1 << 19;
constexpr uint64_t kMostFrameBytes = 8 << 20;

}  // namespace

FramePipeline::FramePipeline(const Config& config, IdleThreads& threads)
    : config_(config), threads_(threads) {
  // RLS-LMS is nearly all one serial filter.
  if (!config.length || config.rls_lms) return;
  const uint64_t frame_bytes = CodedFrame::MemoryBytes(config);
  if (frame_bytes >
      std::min(kMostFrameBytes, LimitValue(Limit::kDecoderBytes) / 8)) {
    return;
  }
  const uint64_t frames = std::max<uint64_t>(kBatchBytes / frame_bytes, 1);
  if (*config.length > 2 * frames * config.frame_length) batch_frames_ = frames;
}

FramePipeline::Item* FramePipeline::Next(uint64_t position,
                                         FrameDecoder& decoder,
                                         ByteRun& input) {
  if (ready_.items.empty() && coming_.items.empty()) {
    read_position_ = position;
    Advance(decoder, input);
    if (coming_.items.empty()) return nullptr;
  }
  if (ready_.items.empty()) Advance(decoder, input);
  Item* const item = &ready_.items.front();
  ready_.items = ready_.items.subspan(1);
  return item;
}

// Refills the spent batch, and trades it for the one in prediction.
void FramePipeline::Advance(FrameDecoder& decoder, ByteRun& input) {
  Read(ready_, decoder.reader(), input);
  predicting_.reset();
  std::swap(ready_, coming_);
  if (coming_.items.empty()) return;
  predicting_ = threads_.Start([items = coming_.items, &decoder] {
    for (Item& item : items) decoder.prediction().Undo(item.frame);
  });
}

void FramePipeline::Read(Batch& batch, FrameReader& reader, ByteRun& input) {
  if (batch_frames_ == 0 || threads_.count() == 0) return;
  while (batch.storage.size() < batch_frames_) {
    batch.storage.push_back({CodedFrame(config_)});
  }
  for (Item& item : batch.storage) {
    if (read_position_ == config_.length) return;
    const absl::StatusOr<size_t> used =
        reader.Read(input, 0, read_position_, item.frame);
    if (!used.ok()) {
      batch_frames_ = 0;
      return;
    }
    item.file_offset_bytes = input.file_offset_bytes();
    input.Consume(*used);
    read_position_ += item.frame.length;
    batch.items = std::span(batch.storage).first(batch.items.size() + 1);
  }
}

}  // namespace loudmill::als
