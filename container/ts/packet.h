// The 188-byte packets of a transport stream (ISO/IEC 13818-1, 2.4.3), and the
// PES headers in them.

#ifndef CONTAINER_TS_PACKET_H_
#define CONTAINER_TS_PACKET_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/ts/section.h"

namespace loudmill::ts {

inline constexpr size_t kPacketBytes = 188;
inline constexpr size_t kPidCount = 8192;

class TsPacket {
 public:
  explicit TsPacket(const uint8_t* bytes) : bytes_(bytes) {}

  uint16_t pid() const { return (bytes_[1] & 0x1f) << 8 | bytes_[2]; }
  bool has_error() const { return (bytes_[1] & 0x80) != 0; }
  bool starts_unit() const { return (bytes_[1] & 0x40) != 0; }
  bool is_scrambled() const { return (bytes_[3] & 0xc0) != 0; }
  // It counts the packets of its PID that have a payload, from 0 to 15.
  int counter() const { return bytes_[3] & 0x0f; }
  bool has_payload() const { return (bytes_[3] & 0x10) != 0; }
  bool has_adaptation() const { return (bytes_[3] & 0x20) != 0; }
  Bytes payload() const;
  // The counter, and on a clock's PID the clock, starts anew.
  bool is_discontinuity() const { return (flags() & 0x80) != 0; }
  // The programme clock reference, at kTicksPerSecond.
  std::optional<int64_t> pcr() const;

 private:
  uint8_t flags() const {
    return has_adaptation() && bytes_[4] != 0 ? bytes_[5] : 0;
  }

  const uint8_t* bytes_;
};

// The bytes of the PES packet that `head` starts, with its header; 0 if it does
// not say.
size_t StatedPesBytes(Bytes head);

struct Pes {
  std::optional<int64_t> pts;
  Bytes payload;
};

// `bytes` must reach the end of the header.
std::optional<Pes> ParsePes(Bytes bytes);

// Whether packets start at `offset`, or less than one packet later.
absl::StatusOr<bool> PacketsStartAt(ByteSource& source, uint64_t offset);

// Finds the packets in a run of bytes, and finds them again after damage.
// Blu-ray and DVB recorders add 4 or 16 bytes to each.
class PacketScanner {
 public:
  PacketScanner(ByteSource& source, uint64_t offset)
      : source_(source), buffer_offset_(offset) {}

  // Valid until the next call. Nothing at the end, or if status() is an error.
  std::optional<TsPacket> Next() {
    if (stride_ == 0 || position_ + stride_ >= size_ ||
        buffer_[position_] != kSyncByte ||
        buffer_[position_ + stride_] != kSyncByte) [[unlikely]] {
      if (!Find()) return std::nullopt;
    }
    position_ += stride_;
    return TsPacket(&buffer_[position_ - stride_]);
  }

  const absl::Status& status() const { return status_; }
  // Of the latest packet.
  uint64_t offset() const { return buffer_offset_ + position_ - stride_; }
  // Those between packets that belong to none, and those after the last.
  uint64_t stray_bytes() const { return stray_bytes_; }
  uint64_t trailing_bytes() const { return skipped_bytes_; }

  static constexpr uint8_t kSyncByte = 0x47;

 private:
  // Moves to the next packet.
  bool Find();
  // Whether other packets start within the one at `position_`.
  bool IsCutShort();
  // The bytes from `position_` on, of which there are `count` unless they end.
  Bytes Peek(size_t count);

  ByteSource& source_;
  absl::Status status_;
  std::vector<uint8_t> buffer_;
  uint64_t buffer_offset_;
  size_t size_ = 0;
  size_t position_ = 0;  // It may lie past `size_`.
  size_t stride_ = 0;    // 0 until packets are found.
  bool has_ended_ = false;
  bool has_started_ = false;
  uint64_t stray_bytes_ = 0;
  uint64_t skipped_bytes_ = 0;  // Since the latest packet.
};

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_PACKET_H_
