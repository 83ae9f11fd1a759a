// What a container hands to a decoder, and an encoder to a container.

#ifndef CODEC_PACKET_H_
#define CODEC_PACKET_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"

namespace loudmill {

enum class CodecFamily {
  kPcm,    // Interleaved samples, as `pcm` says.
  kMpeg4,  // `bytes` is an AudioSpecificConfig: USAC, ALS, BSAC, AAC.
  kLibav,  // Any other codec, as `libav` says.
};

struct PcmEncoding {
  int container_bits = 16;  // 8, 16, 24 or 32; 32 or 64 for float.
  int valid_bits = 16;      // The top ones of the container.
  bool is_float = false;
  bool is_unsigned = false;
  bool is_big_endian = false;

  bool operator==(const PcmEncoding&) const = default;
};

// FFmpeg's description of a codec, defined in codec/libav.
struct LibavParameters;
class Unpacker;  // In codec/unpacker.h.

struct CodecConfig {
  CodecFamily family = CodecFamily::kPcm;
  std::vector<uint8_t> bytes = {};
  PcmEncoding pcm = {};
  std::shared_ptr<const LibavParameters> libav = {};
  // The container's word, for codecs whose configuration does not say. 0 and
  // empty when it has none.
  uint32_t sample_rate_hz = 0;
  ChannelLayout layout = {};
  std::optional<uint64_t> frames = {};  // The length at `sample_rate_hz`.

  // MPEG-4 may spread one signal over several elementary streams: one for each
  // layer and, with epConfig 1, for each error sensitivity class in it. These
  // are the AudioSpecificConfigs of those after the first.
  std::vector<std::vector<uint8_t>> further_streams = {};
};

// A stretch of the container's own clock, which may start anywhere and jump.
struct PacketTime {
  int64_t start_ticks = 0;
  int64_t duration_ticks = 0;  // 0 if the container does not say.
  uint32_t ticks_per_second = 1;

  double start_seconds() const {
    return static_cast<double>(start_ticks) / ticks_per_second;
  }
  double duration_seconds() const {
    return static_cast<double>(duration_ticks) / ticks_per_second;
  }
};

// One access unit. PCM comes in runs of whole frames. An ALS track is one run
// of bytes, cut anywhere, because a single unit can hold a whole file.
struct Packet {
  std::span<const uint8_t> bytes;
  uint64_t offset_bytes = 0;  // Its place in the file, for messages.
  // Set when the configuration changes with this packet.
  const CodecConfig* new_config = nullptr;
  // The container found it broken, or lost packets just before it.
  bool damaged = false;
  // Priming and padding that the container marks on this packet, in frames of
  // its output. The start may reach into later packets.
  uint32_t trim_start_frames = 0;
  uint32_t trim_end_frames = 0;
  // When it is presented. Absent if the container does not say.
  std::optional<PacketTime> time = {};
  // The container says that its clock starts anew here, as at a splice.
  bool discontinuity = false;
  // From an encoder: a decoder may start here, as at a sync sample of MP4.
  bool is_sync = true;

  // With further streams, `bytes` holds an access unit of each, end to end and
  // padded to whole bytes. This is where each of the further ones starts.
  std::span<const size_t> part_starts = {};

  // If set, it has unpacked `bytes` already.
  Unpacker* unpacked = nullptr;

  // The access unit of one stream; empty if there are fewer.
  std::span<const uint8_t> part(size_t index) const {
    if (index > part_starts.size()) return {};
    return bytes
        .first(index < part_starts.size() ? part_starts[index] : bytes.size())
        .subspan(index == 0 ? 0 : part_starts[index - 1]);
  }
};

class PacketSource {
 public:
  virtual ~PacketSource() = default;

  // The next packet, valid until the next call; nothing at the end.
  virtual absl::StatusOr<std::optional<Packet>> Next() = 0;
};

}  // namespace loudmill

#endif  // CODEC_PACKET_H_
