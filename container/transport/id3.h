#ifndef CONTAINER_TRANSPORT_ID3_H_
#define CONTAINER_TRANSPORT_ID3_H_

#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"

namespace loudmill::transport {

// Enough for TagBytes().
inline constexpr size_t kTagHeadBytes = 16;

// The length of the ID3v2, ID3v1 or APE tag that `head` starts; 0 if none.
uint64_t TagBytes(std::span<const uint8_t> head);

// The offset after the ID3v2 tags that `source` starts with.
absl::StatusOr<uint64_t> SkipLeadingTags(ByteSource& source);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_ID3_H_
