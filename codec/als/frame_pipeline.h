#ifndef CODEC_ALS_FRAME_PIPELINE_H_
#define CODEC_ALS_FRAME_PIPELINE_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "audio/idle_threads.h"
#include "codec/als/byte_run.h"
#include "codec/als/coded_frame.h"
#include "codec/als/config.h"
#include "codec/als/frame_decoder.h"

namespace loudmill::als {

// An idle thread undoes the prediction of one batch of frames while the caller
// uses the batch before and reads the next. This needs no random access. A
// frame that cannot be read is left to the caller, so threads never change the
// outcome.
class FramePipeline {
 public:
  struct Item {
    CodedFrame frame;
    uint64_t file_offset_bytes = 0;
  };

  // What it refers to must outlive it.
  FramePipeline(const Config& config, IdleThreads& threads);

  // The frame at sample `position`, ready to be stored, and valid until the
  // next call. Until this returns null, `input` and the earlier stages of
  // `decoder` are further on and must be left alone.
  Item* Next(uint64_t position, FrameDecoder& decoder, ByteRun& input);

 private:
  struct Batch {
    std::vector<Item> storage;
    std::span<Item> items;  // Those still to be given out.
  };

  void Advance(FrameDecoder& decoder, ByteRun& input);
  void Read(Batch& batch, FrameReader& reader, ByteRun& input);

  const Config& config_;
  IdleThreads& threads_;
  size_t batch_frames_ = 0;  // 0 after giving up.
  uint64_t read_position_ = 0;
  Batch ready_;
  Batch coming_;
  std::unique_ptr<PendingTask> predicting_;  // Last, as it uses the others.
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_PIPELINE_H_
