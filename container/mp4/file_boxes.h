#ifndef CONTAINER_MP4_FILE_BOXES_H_
#define CONTAINER_MP4_FILE_BOXES_H_

#include <cstdint>
#include <optional>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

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

#endif  // CONTAINER_MP4_FILE_BOXES_H_
