#ifndef MEDIA_DECODE_H_
#define MEDIA_DECODE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/pcm/sample_format.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"
#include "media/read/listener.h"
#include "media/read/selection.h"

namespace loudmill {

struct DecodeOptions {
  MediaInput input = {};
  Selection selection = {};
  Listening listening = {};
  // Absent: the source's own for lossless input, and float otherwise.
  std::optional<pcm::SampleFormat> sample_format = {};
  // Restores the file that an ALS stream was made from, in place of a WAV file.
  bool original = false;
};

// What is known before the first sample.
struct DecodeStart {
  AudioDescription audio = {};
  std::optional<pcm::SampleFormat> sample_format = {};  // Not for an original.
  std::vector<uint8_t> header = {};                     // It states no length.
};

// Takes the file as it is made. An original comes through Write() whole.
class DecodeSink {
 public:
  virtual ~DecodeSink() = default;

  virtual absl::Status Start(const DecodeStart& start) = 0;
  // Whole interleaved frames, at most kMostDecodedBytes unless one is larger.
  virtual absl::Status Write(std::span<const uint8_t> bytes) = 0;
};

inline constexpr size_t kMostDecodedBytes = 256 << 10;

struct DecodeResult {
  AudioDescription audio = {};
  std::vector<std::string> warnings = {};
  std::vector<uint8_t> header = {};  // Replaces the first, and is as long.
  std::vector<uint8_t> trailer = {};
};

absl::StatusOr<DecodeResult> Decode(const DecodeOptions& options,
                                    JobContext& context, DecodeSink& sink);

}  // namespace loudmill

#endif  // MEDIA_DECODE_H_
