#include "container/mp4/file_boxes.h"

#include <array>
#include <span>

#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::mp4 {

absl::StatusOr<std::optional<BoxHeader>> FileBoxes::Next() {
  if (previous_ && previous_->size == 0) return std::nullopt;
  std::array<uint8_t, kLongHeaderBytes> head;
  ASSIGN_OR_RETURN(const size_t count, source_.ReadAt(next_offset_, head));
  if (count == 0) {
    if (previous_) {
      RETURN_IF_ERROR(
          At(previous_->Place(),
             source_.ReadExactly(next_offset_ - 1, std::span(head).first(1))));
    }
    return std::nullopt;
  }
  ASSIGN_OR_RETURN(previous_,
                   ParseBoxHeader(std::span(head).first(count), next_offset_));
  next_offset_ = previous_->end();
  return previous_;
}

absl::StatusOr<Box> FileBoxes::Load(const BoxHeader& header) {
  uint64_t size = header.size;
  if (size == 0) {
    ASSIGN_OR_RETURN(const uint64_t file_size, source_.AwaitSize());
    size = file_size - header.offset;
  }
  RETURN_IF_ERROR(At(header.Place(), CheckLimit(Limit::kHeaderBytes, size)));
  absl::StatusOr<Bytes> bytes = source_.ReadBytes(header.offset, size);
  RETURN_IF_ERROR(At(header.Place(), bytes.status()));
  loaded_ = *std::move(bytes);
  return FirstBox(loaded_, header.offset);
}

}  // namespace loudmill::mp4
