#ifndef STORAGE_UPLOADS_H_
#define STORAGE_UPLOADS_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "storage/spool.h"

namespace loudmill {

struct UploadChunk {
  uint32_t file_index = 0;
  std::string data;
};

struct UploadLimits {
  uint64_t max_bytes = std::numeric_limits<uint64_t>::max();  // Of all files.
  uint32_t max_files = 10000;
  size_t memory_bytes = 8 << 20;  // Unreleased bytes beyond this are spooled.
};

// The files that one call uploads, as byte sources. A chunk is received only
// when a reader needs it, which holds the client back, and is kept until the
// reader releases it. Any thread may read.
class Uploads {
 public:
  // Waits for the next chunk; absent after the last.
  using Receive = std::function<absl::StatusOr<std::optional<UploadChunk>>()>;

  Uploads(Receive receive, Spool& spool, const UploadLimits& limits)
      : receive_(std::move(receive)), limits_(limits), spool_file_(spool) {}

  // `stated_size` is the client's word, which the upload must keep. A file may
  // be opened again, but what was released is gone. The source must not outlive
  // this object.
  absl::StatusOr<std::unique_ptr<ByteSource>> Open(
      uint32_t file_index, std::optional<uint64_t> stated_size);

 private:
  class Source;

  struct Piece {
    uint64_t offset;
    size_t size;
    std::string data;  // Empty once it is in the spool.
    uint64_t spool_offset = 0;
  };

  struct File {
    std::deque<Piece> pieces;   // In order, with no gaps.
    size_t spooled_pieces = 0;  // Those come first.
    uint64_t received_bytes = 0;
    uint64_t released_bytes = 0;
    std::optional<uint64_t> stated_size;
  };

  absl::StatusOr<size_t> ReadAt(uint32_t index, uint64_t offset,
                                std::span<uint8_t> buffer);
  std::optional<uint64_t> KnownSize(uint32_t index) const;
  absl::Status ReceiveUpTo(uint32_t index, uint64_t end);
  absl::Status ReceiveChunk();
  absl::Status MakeRoomFor(uint32_t index);
  absl::Status CheckSize(uint64_t bytes) const;
  void Keep(File& file, std::string data);
  void DropReleased(File& file);
  absl::Status SpoolOldest();

  bool HasEnded(uint32_t index) const { return ended_ || index < arriving_; }

  const Receive receive_;
  const UploadLimits limits_;

  std::mutex mutex_;
  SpoolFile spool_file_;
  std::deque<File> files_;
  uint32_t arriving_ = 0;  // The file of the latest chunk.
  bool ended_ = false;
  absl::Status failure_;  // A broken upload stays broken.
  uint64_t total_bytes_ = 0;
  size_t bytes_in_memory_ = 0;
};

}  // namespace loudmill

#endif  // STORAGE_UPLOADS_H_
