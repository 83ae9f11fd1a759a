// Applies MPEG-D DRC, the stream's downmix and loudness normalisation, one
// codec frame at a time (ISO/IEC 23003-4).

#ifndef CODEC_DRC_PROCESSOR_H_
#define CODEC_DRC_PROCESSOR_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "codec/drc/metadata.h"

namespace loudmill::drc {

// Gains normally travel one DRC frame ahead of their audio. The codec decides;
// USAC always uses kRegular.
enum class DelayMode { kRegular, kLow };

struct StreamSetup {
  AudioFormat format;  // In the codec's own channel order.
  int frame_length = 0;
  DelayMode delay_mode = DelayMode::kRegular;
};

// For each frame, pre-roll included: StartFrame(), then subband_gains() in the
// QMF bank if there is one, then Apply().
class Processor {
 public:
  // FAILED_PRECONDITION, saying what the stream offers, if it cannot meet
  // `request`.
  static absl::StatusOr<std::unique_ptr<Processor>> Create(
      const DrcMetadata& metadata, const DrcRequest& request,
      const StreamSetup& setup);

  virtual ~Processor() = default;

  // Differs from the input's if the stream has the downmix that was asked for.
  virtual const AudioFormat& output_format() const = 0;

  // `payload` is the uniDrcGain() that this frame completes. If it is empty or
  // an error is returned, the gains are held and the frame can still go on.
  virtual absl::Status StartFrame(std::span<const uint8_t> payload) = 0;

  // What to multiply a channel's QMF samples by ahead of synthesis: 64 bands
  // for each slot of the frame. Mostly empty, which leaves them as they are.
  virtual std::span<const float> subband_gains(size_t channel) const = 0;

  // Turns one frame into one of output_format(). `in` is overwritten.
  virtual void Apply(BlockBuffer& in, BlockBuffer& out) = 0;

  // Adds what was selected as properties, and compromises as warnings.
  virtual void AddTo(StreamNotes& notes) const = 0;
};

}  // namespace loudmill::drc

#endif  // CODEC_DRC_PROCESSOR_H_
