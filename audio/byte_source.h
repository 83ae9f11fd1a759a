// Where bytes come from and go to. Only `storage` opens files.

#ifndef AUDIO_BYTE_SOURCE_H_
#define AUDIO_BYTE_SOURCE_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace loudmill {

// A file, or a stream such as an upload or a pipe. A stream answers any offset
// too, by keeping what has arrived, until its reader promises not to go back.
class ByteSource {
 public:
  virtual ~ByteSource() = default;

  // Fills `buffer` from `offset` and returns the count, which is short only at
  // the end of the input. On a stream this waits for the bytes.
  virtual absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                        std::span<uint8_t> buffer) = 0;

  // The length in bytes; absent while a stream's end has not arrived.
  virtual std::optional<uint64_t> size() const = 0;

  // The length in bytes. A stream is received to its end to learn it.
  virtual absl::StatusOr<uint64_t> AwaitSize() = 0;

  // Promises that nothing before `offset` will be read again. Readers of
  // sequential formats call it as they go, so that streams need no spool.
  virtual void ReleaseBefore(uint64_t /*offset*/) {}

  // Tells a distant source of bytes that will be read soon, so that it fetches
  // those and no others ahead of time. False if it takes no more for now. A
  // near source takes none, not even for a `count` of 0.
  virtual bool Prefetch(uint64_t /*offset*/, uint64_t /*count*/) {
    return false;
  }

  // The URL that redirects led to, against which the references in the bytes
  // are resolved. Empty for a file or an upload.
  virtual std::string location() const { return {}; }

  // ReadAt(), but an early end is DATA_LOSS that names the byte.
  absl::Status ReadExactly(uint64_t offset, std::span<uint8_t> buffer);

  // ReadExactly() into a vector that grows as the bytes arrive, so `count` may
  // be a size that the input merely claims.
  absl::StatusOr<std::vector<uint8_t>> ReadBytes(uint64_t offset,
                                                 uint64_t count);
};

class MemorySource final : public ByteSource {
 public:
  explicit MemorySource(std::vector<uint8_t> bytes)
      : bytes_(std::move(bytes)) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override;
  std::optional<uint64_t> size() const override { return bytes_.size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return bytes_.size(); }

 private:
  std::vector<uint8_t> bytes_;
};

// Output, written in order or patched afterwards, as a header's sizes are.
class ByteSink {
 public:
  virtual ~ByteSink() = default;

  // `offset` is at most size().
  virtual absl::Status WriteAt(uint64_t offset,
                               std::span<const uint8_t> bytes) = 0;
  virtual uint64_t size() const = 0;

  absl::Status Append(std::span<const uint8_t> bytes) {
    return WriteAt(size(), bytes);
  }
};

class MemorySink final : public ByteSink {
 public:
  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override;
  uint64_t size() const override { return bytes_.size(); }

  const std::vector<uint8_t>& bytes() const { return bytes_; }

 private:
  std::vector<uint8_t> bytes_;
};

}  // namespace loudmill

#endif  // AUDIO_BYTE_SOURCE_H_
