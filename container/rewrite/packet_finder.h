// Finds the bytes of a track's packets in their file. Demuxers say only roughly
// where a packet is, so each place is proved by its content.

#ifndef CONTAINER_REWRITE_PACKET_FINDER_H_
#define CONTAINER_REWRITE_PACKET_FINDER_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/packet.h"

namespace loudmill {

// Where a packet's samples lie.
struct PcmRun {
  uint64_t offset = 0;
  size_t frames = 0;
  size_t frame_bytes = 0;
  // As D-10 has them (SMPTE ST 331): a little-endian word for each of eight
  // channels, with the sample in bits 4 to 27.
  bool is_aes3 = false;
};

// Packets must come in the track's order. One that does not lie in the file as
// it is, and in one piece, is UNIMPLEMENTED.
class PacketFinder {
 public:
  // `container` is the demuxer's name. For MPEG-TS, `bytes` are the payload of
  // the track's PID. They must outlive this.
  PacketFinder(ByteSource& bytes, std::string container)
      : bytes_(bytes), container_(std::move(container)) {}

  absl::StatusOr<uint64_t> Find(const Packet& packet);
  absl::StatusOr<PcmRun> FindPcm(const Packet& packet,
                                 const CodecConfig& config);

 private:
  // The least offset that the packet can have.
  uint64_t Start(const Packet& packet);
  absl::StatusOr<uint64_t> Search(std::span<const uint8_t> wanted,
                                  uint64_t start);
  absl::Status NotFound(const Packet& packet) const;

  ByteSource& bytes_;
  std::string container_;
  uint64_t stated_offset_ = UINT64_MAX;  // Of the latest packet.
  uint64_t end_ = 0;                     // Likewise.
  std::vector<uint8_t> window_;
};

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_PACKET_FINDER_H_
