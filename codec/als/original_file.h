#ifndef CODEC_ALS_ORIGINAL_FILE_H_
#define CODEC_ALS_ORIGINAL_FILE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/als/config.h"
#include "codec/als/samples.h"
#include "codec/packet.h"

namespace loudmill::als {

// The file that an encoder was given: its header, then SampleBytes() of each
// block that the decoder yields, untouched and in order, then its trailer.
class OriginalFile {
 public:
  // FAILED_PRECONDITION if the track is not ALS.
  static absl::StatusOr<OriginalFile> Open(const CodecConfig& track);

  // Absent when an MP4 file keeps it as an item, outside the track.
  const std::optional<std::vector<uint8_t>>& header() const {
    return config_.header;
  }
  const std::optional<std::vector<uint8_t>>& trailer() const {
    return config_.trailer;
  }

  // Valid until the next call. A track whose format changes was never one file.
  absl::StatusOr<std::span<const uint8_t>> SampleBytes(const AudioBlock& block);

 private:
  explicit OriginalFile(Config config);

  Config config_;
  SamplePacker packer_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_ORIGINAL_FILE_H_
