// The containers and codecs that we write.

#ifndef MEDIA_TRANSCODE_OUTPUT_FORMAT_H_
#define MEDIA_TRANSCODE_OUTPUT_FORMAT_H_

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/block.h"
#include "container/muxer.h"
#include "media/encode/ladder.h"

namespace loudmill {

// What the user asks of every output. Empty or 0 leaves the choice to us.
struct OutputSettings {
  std::string container = {};  // By its extension; else the output's.
  std::string codec = {};
  uint32_t bits_per_second = 0;
  uint32_t sample_rate_hz = 0;
  int integer_bits = 0;
  bool adds_drc = false;
};

struct OutputCodec {
  absl::string_view name;

  int most_bits = 0;  // Of a lossless codec; else 0.
  int bits_per_second_per_channel =
      0;  // At 48 kHz; 0 leaves it to the encoder.

  bool is_lossless() const { return most_bits != 0; }
  bool has_dialnorm() const { return name == "ac3" || name == "eac3"; }
};

// What a request asks of one output.
struct OutputFormat {
  // INVALID_ARGUMENT, with the choices, for what we cannot write.
  static absl::StatusOr<OutputFormat> Choose(const OutputSettings& settings,
                                             absl::string_view output_name);

  // The rate and width at which audio of format `source` is encoded.
  AudioFormat AudioFor(const AudioFormat& source) const;

  int64_t BitsPerSecond(const AudioFormat& audio) const;

  bool is_wave() const {
    return container == Container::kWav || container == Container::kBwf ||
           container == Container::kRf64;
  }
  bool is_movie() const {
    return container == Container::kMp4 || container == Container::kMov ||
           container == Container::kCmaf;
  }

  std::string extension;
  Container container = Container::kWav;
  // Set if the output is the manifest of a ladder of such containers.
  std::optional<ManifestKind> manifest = {};
  const OutputCodec* codec = nullptr;
  bool is_default_codec =
      false;  // The container has others, and none is named.
  // Each is 0 unless the request sets it.
  uint32_t bits_per_second = 0;
  uint32_t sample_rate_hz = 0;
  int integer_bits = 0;
};

}  // namespace loudmill

#endif  // MEDIA_TRANSCODE_OUTPUT_FORMAT_H_
