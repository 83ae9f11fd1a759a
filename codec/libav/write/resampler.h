#ifndef CODEC_LIBAV_WRITE_RESAMPLER_H_
#define CODEC_LIBAV_WRITE_RESAMPLER_H_

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "audio/block.h"
#include "audio/metadata.h"

struct SwrContext;

namespace loudmill::libav {

// A source of one layout at one rate, whatever its own is or becomes. Timing
// and duration are kept. Audio at that rate already passes on untouched.
class Resampler final : public BlockSource {
 public:
  Resampler(BlockSource& source, uint32_t rate_hz)
      : source_(source), rate_hz_(rate_hz) {}

  absl::StatusOr<AudioBlock> Next() override;

 private:
  struct Free {
    void operator()(SwrContext* context) const;
  };

  // A stretch of input, whose output the filter may still hold.
  struct Stretch {
    uint64_t end_frame;  // Of the output.
    bool damaged;
    std::optional<StreamMetadata> metadata;
  };

  absl::Status Start(const AudioFormat& format);
  // As much of `waiting_` as `output_` has room for.
  AudioBlock TakeShare();
  // The front of `converted_`, with the time and marks of its input.
  AudioBlock TakeConverted();
  // More of the output that is still due. Then it ends `context_`.
  absl::StatusOr<AudioBlock> Drain();
  absl::StatusOr<AudioBlock> Convert(const AudioBlock& block);

  BlockSource& source_;
  uint32_t rate_hz_;
  std::unique_ptr<SwrContext, Free> context_;
  AudioFormat source_format_;  // That of `context_`.
  AudioBlock waiting_;
  bool has_ended_ = false;
  // Since Start().
  double start_seconds_ = 0;
  uint64_t frames_in_ = 0;
  uint64_t frames_out_ = 0;
  std::deque<Stretch> stretches_;
  AudioBlock converted_;
  BlockBuffer output_;
  BlockBuffer silence_;
  std::vector<const uint8_t*> inputs_;
  std::vector<uint8_t*> outputs_;
};

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_RESAMPLER_H_
