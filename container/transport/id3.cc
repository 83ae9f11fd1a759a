#include "container/transport/id3.h"

#include <array>

#include "absl/strings/match.h"
#include "audio/status.h"

namespace loudmill::transport {
namespace {

bool StartsWith(std::span<const uint8_t> bytes, absl::string_view text) {
  return absl::StartsWith(
      {reinterpret_cast<const char*>(bytes.data()), bytes.size()}, text);
}

uint64_t Id3v2Bytes(std::span<const uint8_t> head) {
  constexpr size_t kHeaderBytes = 10;
  if (head.size() < kHeaderBytes || !StartsWith(head, "ID3") || head[3] > 4) {
    return 0;
  }
  uint64_t body_bytes = 0;
  for (const uint8_t byte : head.subspan(6, 4)) {
    if (byte >= 0x80) return 0;
    body_bytes = body_bytes << 7 | byte;
  }
  const bool has_footer = (head[5] & 0x10) != 0;
  return body_bytes + (has_footer ? 2 : 1) * kHeaderBytes;
}

}  // namespace

uint64_t TagBytes(std::span<const uint8_t> head) {
  if (StartsWith(head, "TAG")) return 128;
  if (StartsWith(head, "APETAGEX") && head.size() >= kTagHeadBytes) {
    // The size leaves out the header.
    return 32 + (head[12] | head[13] << 8 | head[14] << 16 |
                 uint64_t{head[15]} << 24);
  }
  return Id3v2Bytes(head);
}

absl::StatusOr<uint64_t> SkipLeadingTags(ByteSource& source) {
  for (uint64_t offset = 0;;) {
    std::array<uint8_t, kTagHeadBytes> head = {};
    ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, head));
    const uint64_t tag_bytes = Id3v2Bytes(std::span(head).first(count));
    if (tag_bytes == 0) return offset;
    offset += tag_bytes;
  }
}

}  // namespace loudmill::transport
