#include "container/rewrite/replaced_bytes.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/rewrite/copy_bytes.h"

namespace loudmill {

absl::StatusOr<ReplacedBytes> ReplacedBytes::Make(
    ByteSource& original, ByteSource& store, std::vector<Replacement> runs) {
  std::sort(runs.begin(), runs.end(),
            [](const auto& a, const auto& b) { return a.offset < b.offset; });
  ReplacedBytes bytes(original, store);
  ASSIGN_OR_RETURN(const uint64_t old_size, original.AwaitSize());
  uint64_t old_end = 0;
  uint64_t new_end = 0;
  for (const Replacement& run : runs) {
    if (run.offset < old_end || run.offset + run.old_size > old_size) {
      return absl::InvalidArgumentError(absl::StrCat(
          "byte ", run.offset, ": a packet overlaps another, or the end"));
    }
    bytes.new_offsets_.push_back(new_end + (run.offset - old_end));
    old_end = run.offset + run.old_size;
    new_end = bytes.new_offsets_.back() + run.new_size;
    bytes.keeps_places_ &= run.old_size == run.new_size;
    bytes.largest_run_bytes_ = std::max(bytes.largest_run_bytes_, run.new_size);
  }
  bytes.size_ = new_end + (old_size - old_end);
  bytes.runs_ = std::move(runs);
  return bytes;
}

absl::StatusOr<size_t> ReplacedBytes::ReadAt(uint64_t offset,
                                             std::span<uint8_t> buffer) {
  if (offset >= size_) return 0;
  const size_t count = std::min<uint64_t>(buffer.size(), size_ - offset);
  for (std::span rest = buffer.first(count); !rest.empty();) {
    const size_t next =
        std::upper_bound(new_offsets_.begin(), new_offsets_.end(), offset) -
        new_offsets_.begin();
    ByteSource* from = original_;
    uint64_t at = offset;
    uint64_t available =
        (next < runs_.size() ? new_offsets_[next] : size_) - offset;
    if (next > 0) {
      const Replacement& run = runs_[next - 1];
      const uint64_t within = offset - new_offsets_[next - 1];
      if (within < run.new_size) {
        from = store_;
        at = run.stored_at + within;
        available = run.new_size - within;
      } else {
        at = run.offset + run.old_size + (within - run.new_size);
      }
    }
    const size_t piece = std::min<uint64_t>(rest.size(), available);
    RETURN_IF_ERROR(from->ReadExactly(at, rest.first(piece)));
    rest = rest.subspan(piece);
    offset += piece;
  }
  return count;
}

uint64_t ReplacedBytes::Map(uint64_t offset) const {
  const size_t next = std::partition_point(runs_.begin(), runs_.end(),
                                           [&](const auto& run) {
                                             return run.offset <= offset;
                                           }) -
                      runs_.begin();
  if (next == 0) return offset;
  const Replacement& run = runs_[next - 1];
  const uint64_t within = offset - run.offset;
  return new_offsets_[next - 1] +
         (within < run.old_size ? std::min<uint64_t>(within, run.new_size)
                                : within - run.old_size + run.new_size);
}

absl::Status PatchedCopy::Read(uint64_t offset, std::span<uint8_t> buffer) {
  const size_t copied = std::min<uint64_t>(
      buffer.size(), std::max(sink_.size(), offset) - offset);
  if (copied > 0) {
    RETURN_IF_ERROR(written_.ReadExactly(offset, buffer.first(copied)));
  }
  if (copied == buffer.size()) return absl::OkStatus();
  return original_.ReadExactly(offset + copied, buffer.subspan(copied));
}

absl::Status PatchedCopy::Write(uint64_t offset,
                                std::span<const uint8_t> bytes) {
  RETURN_IF_ERROR(CopyBytes(original_, sink_.size(), offset, sink_));
  return sink_.WriteAt(offset, bytes);
}

absl::Status PatchedCopy::Finish() {
  ASSIGN_OR_RETURN(const uint64_t size, original_.AwaitSize());
  return CopyBytes(original_, sink_.size(), size, sink_);
}

}  // namespace loudmill
