#ifndef CODEC_ALS_BYTE_RUN_H_
#define CODEC_ALS_BYTE_RUN_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "codec/packet.h"

namespace loudmill::als {

// A window on a track's packets that hides where they were cut. A run of bytes
// ends with the track, at a fault, or where the configuration changes.
class ByteRun {
 public:
  explicit ByteRun(PacketSource& packets) : packets_(packets) {}

  // Widens the window to at least `size` bytes, unless the run ends sooner.
  void Fill(size_t size);

  // Valid until the next Fill().
  std::span<const uint8_t> window() const {
    return std::span(buffer_).subspan(begin_);
  }
  void Consume(size_t size);

  // Where the window starts in the file.
  uint64_t file_offset_bytes() const;

  // The first place in the window, past `offset`, where a packet starts or the
  // run ends. It looks no further than `limit`, and may Fill().
  std::optional<size_t> NextCut(size_t offset, size_t limit);

  // Whether the window reaches the end of the run.
  bool ended() const { return ended_; }
  // Why the run ended, if a fault is the cause.
  const absl::Status& fault() const { return fault_; }
  // Whether a change of configuration is the cause.
  bool has_next_run() const { return next_config_.has_value(); }
  // Goes on past that change, and returns the new configuration.
  CodecConfig StartNextRun();

 private:
  struct PacketStart {
    uint64_t position;  // In bytes since the start of the track.
    uint64_t file_offset_bytes;
  };

  void PullPacket();

  PacketSource& packets_;
  std::span<const uint8_t> unread_;  // Of the latest packet.
  std::vector<uint8_t> buffer_;
  size_t begin_ = 0;       // Of the window, in the buffer.
  uint64_t position_ = 0;  // Of the window, in the track.
  std::deque<PacketStart> starts_;
  bool ended_ = false;
  absl::Status fault_;
  std::optional<CodecConfig> next_config_;
};

}  // namespace loudmill::als

#endif  // CODEC_ALS_BYTE_RUN_H_
