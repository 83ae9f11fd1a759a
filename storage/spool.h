#ifndef STORAGE_SPOOL_H_
#define STORAGE_SPOOL_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "storage/descriptor.h"

namespace loudmill {

// $TMPDIR, or /var/tmp, which unlike /tmp is seldom in memory.
std::string TemporaryFolder();

// Disk space that all jobs share for what they cannot keep in memory.
class Spool {
 public:
  explicit Spool(std::string folder,
                 uint64_t max_bytes = std::numeric_limits<uint64_t>::max())
      : folder_(std::move(folder)), max_bytes_(max_bytes) {}

  uint64_t used_bytes() const { return used_bytes_; }

 private:
  friend class SpoolFile;

  const std::string folder_;
  const uint64_t max_bytes_;
  std::atomic<uint64_t> used_bytes_ = 0;
};

// What has been written to a SpoolFile or an OutputFile, as a source.
template <typename File>
class FileContents final : public ByteSource {
 public:
  explicit FileContents(const File& file) : file_(file) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    return file_.ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return file_.size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return file_.size(); }

 private:
  const File& file_;
};

// A file with no name, so that it vanishes however the process ends. It is
// made by the first write.
class SpoolFile final : public ByteSink {
 public:
  explicit SpoolFile(Spool& spool) : spool_(spool) {}
  ~SpoolFile() override { spool_.used_bytes_ -= charged_bytes_; }

  // RESOURCE_EXHAUSTED if the spool or its disk is full.
  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override;
  uint64_t size() const override { return size_; }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) const;

  // Gives back the space of bytes that will not be touched again, if the file
  // system can.
  void Discard(uint64_t offset, uint64_t count);

 private:
  absl::Status Open();
  absl::Status Charge(uint64_t bytes);

  Spool& spool_;
  Descriptor file_;
  uint64_t size_ = 0;
  uint64_t charged_bytes_ = 0;
};

}  // namespace loudmill

#endif  // STORAGE_SPOOL_H_
