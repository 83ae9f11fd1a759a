// Blocks to packets for libavformat's muxers.

#ifndef CODEC_LIBAV_WRITE_PACKET_ENCODER_H_
#define CODEC_LIBAV_WRITE_PACKET_ENCODER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "audio/block.h"

struct AVCodecParameters;
struct AVPacket;

namespace loudmill::libav {

// Takes a packet whose times count frames; priming lies before 0.
using PacketHandler = absl::FunctionRef<absl::Status(AVPacket&)>;

class PacketEncoder {
 public:
  virtual ~PacketEncoder() = default;

  virtual const AVCodecParameters& parameters() const = 0;

  // Blocks have the format that the encoder was opened with.
  virtual absl::Status Add(const AudioBlock& block, PacketHandler handle) = 0;
  virtual absl::Status Finish(PacketHandler handle) = 0;

  virtual std::vector<std::string> warnings() const { return {}; }
};

struct EncoderSettings {
  std::string name;             // FFmpeg's: "aac", "pcm_s24le".
  int64_t bits_per_second = 0;  // 0: the encoder's own choice.
  std::optional<int> dialnorm_db = {};
};

// One of libavcodec's. `format` is in WAVE order, and has integers if the
// encoder takes them. FAILED_PRECONDITION if it cannot take the rate or layout.
absl::StatusOr<std::unique_ptr<PacketEncoder>> OpenEncoder(
    const AudioFormat& format, const EncoderSettings& settings);

// Our own ALS encoder, for an MP4 file. `frames` is how many will come.
absl::StatusOr<std::unique_ptr<PacketEncoder>> OpenAlsEncoder(
    const AudioFormat& format, uint64_t frames);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_PACKET_ENCODER_H_
