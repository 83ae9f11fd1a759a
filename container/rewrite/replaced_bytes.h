// Two ways to state a file as another with some bytes changed.

#ifndef CONTAINER_REWRITE_REPLACED_BYTES_H_
#define CONTAINER_REWRITE_REPLACED_BYTES_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"

namespace loudmill {

// A run of the original, and the bytes in a store that take its place.
struct Replacement {
  uint64_t offset = 0;
  uint32_t old_size = 0;
  uint32_t new_size = 0;
  uint64_t stored_at = 0;
};

// The original as it reads with runs replaced, by others of any size.
class ReplacedBytes final : public ByteSource {
 public:
  // `original` and `store` must outlive the result. INVALID_ARGUMENT if runs
  // overlap.
  static absl::StatusOr<ReplacedBytes> Make(ByteSource& original,
                                            ByteSource& store,
                                            std::vector<Replacement> runs);

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override;
  std::optional<uint64_t> size() const override { return size_; }
  absl::StatusOr<uint64_t> AwaitSize() override { return size_; }

  // Where a byte of the original now is. One inside a run stays inside it.
  uint64_t Map(uint64_t offset) const;

  // Whether every run keeps its size, so that nothing moves.
  bool keeps_places() const { return keeps_places_; }
  uint32_t largest_run_bytes() const { return largest_run_bytes_; }

 private:
  ReplacedBytes(ByteSource& original, ByteSource& store)
      : original_(&original), store_(&store) {}

  ByteSource* original_;
  ByteSource* store_;
  std::vector<Replacement> runs_;      // In order.
  std::vector<uint64_t> new_offsets_;  // Of each run.
  uint64_t size_ = 0;
  bool keeps_places_ = true;
  uint32_t largest_run_bytes_ = 0;
};

// A copy that is patched as it is made, in no memory. Patches in the file's
// order cost no more than the copy, since what they cover is never copied.
class PatchedCopy {
 public:
  // `sink` is empty, and `written` reads it back. All must outlive this.
  PatchedCopy(ByteSource& original, ByteSink& sink, ByteSource& written)
      : original_(original), sink_(sink), written_(written) {}

  // What the copy holds there by now.
  absl::Status Read(uint64_t offset, std::span<uint8_t> buffer);
  absl::Status Write(uint64_t offset, std::span<const uint8_t> bytes);
  // Copies the rest.
  absl::Status Finish();

 private:
  ByteSource& original_;
  ByteSink& sink_;
  ByteSource& written_;
};

}  // namespace loudmill

#endif  // CONTAINER_REWRITE_REPLACED_BYTES_H_
