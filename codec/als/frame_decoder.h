// Decodes a frame in three stages: reading, prediction and storing.

#ifndef CODEC_ALS_FRAME_DECODER_H_
#define CODEC_ALS_FRAME_DECODER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/als/byte_run.h"
#include "codec/als/coded_frame.h"
#include "codec/als/config.h"
#include "codec/als/float_decoder.h"
#include "codec/als/frame_reader.h"
#include "codec/als/rls_lms/predictor.h"

namespace loudmill::als {

// Forward-adaptive prediction and joint stereo for all blocks of a frame.

class FramePrediction {
 public:
  explicit FramePrediction(const Config& config);

  // Turns the residuals into integer samples, or into what RLS-LMS takes.
  void Undo(CodedFrame& frame);

 private:
  int32_t* History(size_t channel) {
    return histories_.data() + channel * max_order_;
  }

  size_t channel_count_;
  size_t max_order_;
  std::vector<int32_t> histories_;  // Each channel's last max_order samples.
  std::array<std::vector<int32_t>, 2> block_histories_;
};

class FrameDecoder {
 public:
  // `config` must outlive it.
  FrameDecoder(const Config& config, Dialect dialect);

  Dialect dialect() const { return dialect_; }

  // An upper bound on what one allocates.
  static uint64_t MemoryBytes(const Config& config);

  // These are FrameReader's, but give samples in `output` from `output_frame`.
  void Forget() { reader_.Forget(); }
  absl::StatusOr<size_t> Decode(std::span<const uint8_t> bytes,
                                uint64_t position, BlockBuffer& output,
                                size_t output_frame);
  absl::StatusOr<size_t> Decode(ByteRun& input, size_t offset,
                                uint64_t position, BlockBuffer& output,
                                size_t output_frame);

  // A coded channel of the latest frame; of floats, their integer part.
  std::span<const int32_t> integers(size_t channel) {
    return frame_.Values(channel, {0, frame_.length});
  }

  // The stages share nothing, so each may have a thread of its own.
  FrameReader& reader() { return reader_; }
  FramePrediction& prediction() { return prediction_; }
  absl::Status Store(CodedFrame& frame, BlockBuffer& output,
                     size_t output_frame);

 private:
  const Config& config_;
  Dialect dialect_;
  FrameReader reader_;
  CodedFrame frame_;
  FramePrediction prediction_;
  std::optional<RlsLmsPredictor> rls_lms_;
  std::optional<FloatDecoder> floats_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_FRAME_DECODER_H_
