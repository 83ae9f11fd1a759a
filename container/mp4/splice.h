// Changes to a file, stated as the few bytes that differ.

#ifndef CONTAINER_MP4_SPLICE_H_
#define CONTAINER_MP4_SPLICE_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <vector>

#include "absl/status/statusor.h"
#include "container/mp4/box.h"
#include "container/rewrite/replaced_bytes.h"

namespace loudmill::mp4 {

// `bytes` take the place of `old_size` bytes at `offset` of the input.
struct Splice {
  uint64_t offset = 0;
  uint64_t old_size = 0;
  Bytes bytes;
  std::vector<BoxHeader> ancestors;  // Whose sizes must follow.

  int64_t growth() const {
    return static_cast<int64_t>(bytes.size() - old_size);
  }
};

// A container box inside a top-level one, which collects changes to its
// children. A box that is not spliced keeps every bit.
class BoxEditor {
 public:
  // Changes go to `splices`, which must outlive all editors.
  static absl::StatusOr<BoxEditor> Open(const Box& top_level_box,
                                        std::vector<Splice>& splices,
                                        size_t field_bytes = 0);

  const BoxList& children() const { return children_; }

  absl::StatusOr<BoxEditor> Enter(const Box& child,
                                  size_t field_bytes = 0) const;
  absl::StatusOr<BoxEditor> Enter(std::initializer_list<FourCc> path) const;

  void Replace(const Box& child, Bytes bytes) const;

  // Puts `bytes` in place of all children of those types: where the first of
  // them is, or else last.
  void Set(std::initializer_list<FourCc> types, Bytes bytes) const;

 private:
  BoxEditor() = default;
  uint64_t AppendOffset() const;

  std::vector<Splice>* splices_ = nullptr;
  std::vector<BoxHeader> path_;
  BoxList children_;
  uint64_t children_offset_ = 0;
};

// `box` after `splices`, which lie within it and do not overlap.
absl::StatusOr<Bytes> ApplySplices(const Box& box, std::vector<Splice> splices);

// Where each byte of the input lands in the output.
class OffsetMap {
 public:
  // `samples`, if given, moves bytes besides the splices, and must outlive
  // this.
  explicit OffsetMap(const ReplacedBytes* samples = nullptr)
      : samples_(samples) {}

  // Splices must come a top-level box at a time, in the file's order.
  void Add(const std::vector<Splice>& splices);

  uint64_t Map(uint64_t offset) const;
  // The new length of what lay between two offsets.
  uint64_t Distance(uint64_t from, uint64_t to) const {
    return Map(to) - Map(from);
  }

  bool operator==(const OffsetMap&) const = default;

 private:
  struct Shift {
    uint64_t from_offset;
    int64_t bytes;

    bool operator==(const Shift&) const = default;
  };

  const ReplacedBytes* samples_;
  std::vector<Shift> shifts_;
};

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_SPLICE_H_
