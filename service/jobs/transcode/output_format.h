// The containers and codecs that we write.

#ifndef SERVICE_JOBS_TRANSCODE_OUTPUT_FORMAT_H_
#define SERVICE_JOBS_TRANSCODE_OUTPUT_FORMAT_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/block.h"

namespace loudmill {
namespace v1 {
class TranscodeRequest;
}  // namespace v1

struct OutputContainer {
  enum Holds { kAudio, kPictures, kTracks };

  absl::string_view extensions;  // Separated by spaces, as are the codecs.
  absl::string_view codecs;      // The usual one first.
  const char* muxer;             // libavformat's; null for raw ALS.
  Holds holds = kAudio;
};

struct OutputCodec {
  absl::string_view name;
  const char* encoder;  // libavcodec's; null for PCM and ALS.
  int most_bits = 0;    // Of a lossless codec; else 0.
  int bits_per_second_per_channel =
      0;  // At 48 kHz; 0 leaves it to the encoder.

  bool is_lossless() const { return most_bits != 0; }
  bool has_dialnorm() const { return name == "ac3" || name == "eac3"; }
};

// What a request asks of one output.
struct OutputFormat {
  // INVALID_ARGUMENT, with the choices, for what we cannot write.
  static absl::StatusOr<OutputFormat> Choose(
      const v1::TranscodeRequest& request, absl::string_view output_name);

  // The rate and width at which audio of format `source` is encoded.
  AudioFormat AudioFor(const AudioFormat& source) const;
  std::string EncoderName(const AudioFormat& audio) const;
  int64_t BitsPerSecond(const AudioFormat& audio) const;

  bool is_movie() const {
    const absl::string_view muxer =
        container->muxer != nullptr ? container->muxer : "";
    return muxer == "mp4" || muxer == "mov";
  }

  std::string extension;
  const OutputContainer* container = nullptr;
  const OutputCodec* codec = nullptr;
  // Each is 0 unless the request sets it.
  uint32_t bits_per_second = 0;
  uint32_t sample_rate_hz = 0;
  int integer_bits = 0;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_TRANSCODE_OUTPUT_FORMAT_H_
