#include "container/rewrite/packet_finder.h"

#include <algorithm>
#include <array>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr uint64_t kNowhere = UINT64_MAX;

// A Matroska block starts with its track, time and flags.
constexpr uint64_t kBlockHeaderBytes = 4;

// The start of an essence element's key: SMPTE ST 379-1.
constexpr std::array<uint8_t, 7> kElementKey = {0x06, 0x0e, 0x2b, 0x34,
                                                0x01, 0x02, 0x01};
constexpr size_t kKeyBytes = 16;
constexpr size_t kAes3HeaderBytes = 4;
constexpr size_t kAes3FrameBytes = 32;

// Enough to tell a wrong place, and to hold a key and a length.
constexpr size_t kHeadBytes = 64;
using Head = std::array<uint8_t, kHeadBytes>;

// Of an MXF element's key and BER length; 0 if `head` starts none, as it does
// not within a wrapped clip.
size_t ElementHeaderBytes(const Head& head) {
  if (!std::equal(kElementKey.begin(), kElementKey.end(), head.begin()))
    return 0;
  const uint8_t length = head[kKeyBytes];
  return kKeyBytes + 1 + (length >= 0x80 ? length - 0x80 : 0);
}

bool IsAes3Element(const Head& head) {
  return head[12] == 0x06 && head[13] == 0x01 && head[14] == 0x10;
}

}  // namespace

absl::StatusOr<uint64_t> PacketFinder::Find(const Packet& packet) {
  ASSIGN_OR_RETURN(const uint64_t offset, Search(packet.bytes, Start(packet)));
  if (offset == kNowhere) return NotFound(packet);
  end_ = offset + packet.bytes.size();
  return offset;
}

absl::StatusOr<PcmRun> PacketFinder::FindPcm(const Packet& packet,
                                             const CodecConfig& config) {
  const size_t frame_bytes =
      config.layout.size() * config.pcm.container_bits / 8;
  PcmRun run = {packet.offset_bytes, packet.bytes.size() / frame_bytes,
                frame_bytes};
  if (container_ == "matroska") {
    ASSIGN_OR_RETURN(run.offset, Find(packet));
    return run;
  }
  Head head = {};
  RETURN_IF_ERROR(bytes_.ReadAt(run.offset, head).status());
  const size_t header_bytes =
      container_ == "mxf" ? ElementHeaderBytes(head) : 0;
  if (header_bytes > 0) {
    run.offset += header_bytes;
    if (IsAes3Element(head)) {
      return PcmRun{run.offset + kAes3HeaderBytes, run.frames, kAes3FrameBytes,
                    true};
    }
    RETURN_IF_ERROR(bytes_.ReadAt(run.offset, head).status());
  }
  const auto start =
      packet.bytes.first(std::min(kHeadBytes, packet.bytes.size()));
  if (!std::equal(start.begin(), start.end(), head.begin()))
    return NotFound(packet);
  return run;
}

uint64_t PacketFinder::Start(const Packet& packet) {
  const bool is_matroska = container_ == "matroska";
  const bool shares_block =
      std::exchange(stated_offset_, packet.offset_bytes) == packet.offset_bytes;
  // Elsewhere a parser has cut the packets, and their offsets mean little.
  if (shares_block ||
      !(is_matroska || container_ == "mp4" || container_ == "mxf")) {
    return end_;
  }
  return packet.offset_bytes + (is_matroska ? kBlockHeaderBytes : 0);
}

absl::StatusOr<uint64_t> PacketFinder::Search(std::span<const uint8_t> wanted,
                                              uint64_t start) {
  constexpr size_t kLongestStepBytes = 256 << 10;
  for (size_t step = kHeadBytes;;
       step = std::min(8 * step, kLongestStepBytes)) {
    window_.resize(wanted.size() + step);
    ASSIGN_OR_RETURN(const size_t count, bytes_.ReadAt(start, window_));
    const void* found =
        memmem(window_.data(), count, wanted.data(), wanted.size());
    if (found != nullptr) {
      return start + (static_cast<const uint8_t*>(found) - window_.data());
    }
    if (count < window_.size()) return kNowhere;
    start += step;
  }
}

absl::Status PacketFinder::NotFound(const Packet& packet) const {
  return absl::UnimplementedError(absl::StrCat(
      "byte ", packet.offset_bytes, ": changing audio that ", container_,
      " stores in pieces or in another form is not implemented"));
}

}  // namespace loudmill
