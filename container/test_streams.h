// For tests of demuxers.

#ifndef CONTAINER_TEST_STREAMS_H_
#define CONTAINER_TEST_STREAMS_H_

#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <utility>
#include <vector>

#include "audio/byte_source.h"
#include "audio/status.h"
#include "container/demuxer.h"

namespace loudmill {

using Bytes = std::vector<uint8_t>;

inline Bytes Join(std::initializer_list<Bytes> parts) {
  Bytes whole;
  for (const Bytes& part : parts) {
    whole.insert(whole.end(), part.begin(), part.end());
  }
  return whole;
}

inline Bytes Text(absl::string_view text) { return {text.begin(), text.end()}; }

// Behaves as a pipe: it tells its size only at the end, and refuses to go back
// to what was released.
class PipeSource final : public ByteSource {
 public:
  explicit PipeSource(Bytes bytes) : bytes_(std::move(bytes)) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    if (offset < released_) return absl::InternalError("already released");
    Receive(offset + buffer.size());
    return bytes_.ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override {
    return ended_ ? bytes_.size() : std::nullopt;
  }
  absl::StatusOr<uint64_t> AwaitSize() override {
    Receive(UINT64_MAX);
    return bytes_.AwaitSize();
  }
  void ReleaseBefore(uint64_t offset) override {
    released_ = std::max(released_, offset);
  }

  // The most that a real stream would have had to keep at once.
  uint64_t peak_kept_bytes() const { return peak_kept_bytes_; }

 private:
  void Receive(uint64_t end) {
    const uint64_t size = bytes_.size().value_or(0);
    ended_ |= end > size;
    end = std::min(end, size);
    peak_kept_bytes_ =
        std::max(peak_kept_bytes_, end - std::min(end, released_));
  }

  MemorySource bytes_;
  uint64_t released_ = 0;
  uint64_t peak_kept_bytes_ = 0;
  bool ended_ = false;
};

// The bytes of every packet that is left, joined.
inline absl::StatusOr<Bytes> ReadToEnd(PacketSource& packets) {
  Bytes bytes;
  while (true) {
    ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets.Next());
    if (!packet) return bytes;
    bytes.insert(bytes.end(), packet->bytes.begin(), packet->bytes.end());
  }
}

}  // namespace loudmill

#endif  // CONTAINER_TEST_STREAMS_H_
