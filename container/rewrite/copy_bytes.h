#ifndef CONTAINER_REWRITE_COPY_BYTES_H_
#define CONTAINER_REWRITE_COPY_BYTES_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "audio/status.h"

namespace loudmill {

// Appends the bytes of `source` from `start` up to `end` to `sink`.
inline absl::Status CopyBytes(ByteSource& source, uint64_t start, uint64_t end,
                              ByteSink& sink) {
  constexpr uint64_t kStepBytes = 512 << 10;
  std::vector<uint8_t> buffer;
  for (; start < end; start += buffer.size()) {
    buffer.resize(std::min(kStepBytes, end - start));
    RETURN_IF_ERROR(source.ReadExactly(start, buffer));
    RETURN_IF_ERROR(sink.Append(buffer));
  }
  return absl::OkStatus();
}

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_COPY_BYTES_H_
