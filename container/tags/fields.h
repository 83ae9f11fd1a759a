// The numbers and texts that tags are made of. Their bytes are held in strings.

#ifndef CONTAINER_TAGS_FIELDS_H_
#define CONTAINER_TAGS_FIELDS_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/byte_source.h"

namespace loudmill::tags {

// Past the end it yields zeros and empty text, and remembers the overrun.
class Cursor {
 public:
  explicit Cursor(absl::string_view bytes) : rest_(bytes) {}

  absl::string_view Take(uint64_t count) {
    overrun_ |= count > rest_.size();
    const absl::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(taken.size());
    return taken;
  }
  // Up to a zero of `unit_bytes`, which is passed over, or up to the end.
  absl::string_view TakeTerminated(size_t unit_bytes = 1);
  uint64_t Big(size_t count);
  uint64_t Little(size_t count);

  absl::string_view rest() const { return rest_; }
  bool overrun() const { return overrun_; }

 private:
  absl::string_view rest_;
  bool overrun_ = false;
};

std::string Big(uint64_t value, size_t count);
std::string Little(uint64_t value, size_t count);

inline std::span<const uint8_t> BytesOf(absl::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}
inline absl::string_view TextOf(std::span<const uint8_t> bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

// Up to `count` bytes, within the limit on headers; fewer at the end.
absl::StatusOr<std::string> ReadText(ByteSource& source, uint64_t offset,
                                     uint64_t count);

// Up to its first zero: UTF-8 if it is valid as that, and else Latin-1.
std::string FromUnmarked(absl::string_view bytes);
// A byte-order mark overrides big-endian.
std::string FromUtf16(absl::string_view bytes);
// Little-endian, behind a byte-order mark.
std::string ToUtf16(absl::string_view utf8);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_FIELDS_H_
