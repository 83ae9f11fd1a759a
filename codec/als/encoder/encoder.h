// An ALS encoder: adaptive order, block switching, joint stereo, random access
// and a CRC, with Rice codes. It uses nothing that FFmpeg cannot decode.

#ifndef CODEC_ALS_ENCODER_ENCODER_H_
#define CODEC_ALS_ENCODER_ENCODER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/als/config.h"

namespace loudmill::als {

struct EncoderOptions {
  // How many frames of audio will come. FFmpeg and the reference software read
  // a few lengths of last block differently, and knowing this steers clear of
  // them.
  std::optional<uint64_t> expected_frames = {};
};

// A random-access unit of about half a second: one MP4 sample, and a sync
// sample.
struct EncodedUnit {
  std::vector<uint8_t> bytes;
  size_t frames = 0;  // Of audio.
};

class Encoder {
 public:
  // `format` has `integer_bits`. Channels are stored in WAVE order, behind a
  // WAVE header that keeps their positions.
  static absl::StatusOr<std::unique_ptr<Encoder>> Open(
      const AudioFormat& format, const EncoderOptions& options = {});

  virtual ~Encoder() = default;

  // Reads the block's integers, and returns the units that it completes.
  virtual absl::StatusOr<std::vector<EncodedUnit>> Add(
      const AudioBlock& block) = 0;

  // Returns the units that are left. Nothing may be added after
  // it.
  virtual std::vector<EncodedUnit> Finish() = 0;

  // Its length, CRC and header are final only after Finish(), but it is always
  // written in the same number of bytes.
  virtual const Config& config() const = 0;

  // Complete after Finish().
  virtual std::vector<std::string> warnings() const = 0;

  // config() as the AudioSpecificConfig of an MP4 track.
  std::vector<uint8_t> Mpeg4Config() const {
    return WrapForMpeg4(config().sample_rate_hz, WriteConfig(config()));
  }
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_ENCODER_ENCODER_H_
