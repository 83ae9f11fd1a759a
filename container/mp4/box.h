// The framing of boxes (ISO/IEC 14496-12, 4.2): a size, a type, a payload.

#ifndef CONTAINER_MP4_BOX_H_
#define CONTAINER_MP4_BOX_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"

namespace loudmill::mp4 {

using Bytes = std::vector<uint8_t>;

// A four-character code. Written as a literal: `box.type == "moov"`.
struct FourCc {
  uint32_t code = 0;

  constexpr FourCc() = default;
  constexpr explicit FourCc(uint32_t value) : code(value) {}
  // NOLINTNEXTLINE(google-explicit-constructor,modernize-avoid-c-arrays)
  constexpr FourCc(const char (&text)[5]) {
    for (int i = 0; i < 4; ++i) {
      code = code << 8 | static_cast<uint8_t>(text[i]);
    }
  }

  bool operator==(const FourCc&) const = default;
  bool IsOneOf(std::initializer_list<FourCc> codes) const;
  bool IsPrintable() const;
  // Bytes outside printable ASCII are escaped.
  std::string ToString() const;
};

inline constexpr size_t kShortHeaderBytes = 8;
inline constexpr size_t kLongHeaderBytes = 16;
inline constexpr size_t kFullBoxBytes = 4;  // The version and the flags.

// What a box's first bytes say, and where in the file they are.
struct BoxHeader {
  FourCc type;
  uint64_t offset = 0;
  uint64_t size = 0;  // Header included. 0: to the end of the file.
  size_t header_bytes = kShortHeaderBytes;

  uint64_t end() const { return offset + size; }
  // For messages: "'moov' box at byte 32".
  std::string Place() const;
};

// A view of a whole box in memory. Its `size` is never 0.
struct Box : BoxHeader {
  std::span<const uint8_t> bytes;

  std::span<const uint8_t> payload() const {
    return bytes.subspan(header_bytes);
  }
};

// A box that outlives the bytes it was found in.
class OwnedBox {
 public:
  explicit OwnedBox(const Box& box)
      : header_(static_cast<const BoxHeader&>(box)),
        bytes_(box.bytes.begin(), box.bytes.end()) {}

  Box view() const { return {header_, bytes_}; }

 private:
  BoxHeader header_;
  Bytes bytes_;
};

// `offset` is the place of `bytes` in the file, here and below.
absl::StatusOr<BoxHeader> ParseBoxHeader(std::span<const uint8_t> bytes,
                                         uint64_t offset);

// The box that `bytes` starts with.
absl::StatusOr<Box> FirstBox(std::span<const uint8_t> bytes,
                             uint64_t offset = 0);

// The boxes that follow one another in a container.
class BoxList {
 public:
  // A rest too short for a header, such as QuickTime's terminator, is ignored.
  static absl::StatusOr<BoxList> Split(std::span<const uint8_t> bytes,
                                       uint64_t offset = 0);
  // The children of `parent`, which follow `field_bytes` of its own fields.
  static absl::StatusOr<BoxList> In(const Box& parent, size_t field_bytes = 0);

  // The first of that type; null if there is none.
  const Box* Find(FourCc type) const;
  // Find(), for a box that must be there.
  absl::StatusOr<Box> Require(FourCc type) const;
  // The children of a box that must be there, any number of levels down.
  absl::StatusOr<BoxList> Enter(std::initializer_list<FourCc> path) const;

  auto begin() const { return boxes_.begin(); }
  auto end() const { return boxes_.end(); }
  bool empty() const { return boxes_.empty(); }

 private:
  BoxHeader parent_;
  std::vector<Box> boxes_;
};

// The header for a payload of that size: short, unless `long_form` is asked for
// or 32 bits cannot hold the size.
Bytes MakeBoxHeader(FourCc type, uint64_t payload_bytes,
                    bool long_form = false);

// A box whose payload is `parts`, one after another.
Bytes MakeBox(FourCc type,
              std::initializer_list<std::span<const uint8_t>> parts);

inline void Append(std::span<const uint8_t> more, Bytes& bytes) {
  bytes.insert(bytes.end(), more.begin(), more.end());
}

// Walks the top-level boxes of a file, reading no more than it is asked to.
class FileBoxes {
 public:
  explicit FileBoxes(ByteSource& source, uint64_t offset = 0)
      : source_(source), next_offset_(offset) {}

  // The next box; nothing at the end. DATA_LOSS if the file ends inside the box
  // before, which is found out only now so that what there is of it is usable.
  absl::StatusOr<std::optional<BoxHeader>> Next();

  // The box that Next() gave, valid until the next Load().
  absl::StatusOr<Box> Load(const BoxHeader& header);

 private:
  ByteSource& source_;
  uint64_t next_offset_;
  std::optional<BoxHeader> previous_;
  Bytes loaded_;
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_BOX_H_
