#ifndef CLI_CLIENT_UPLOAD_H_
#define CLI_CLIENT_UPLOAD_H_

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "storage/descriptor.h"

namespace loudmill::cli {

// Reads a file, a pipe or standard input in pieces, for sending. It holds a
// file open only while reading it, as one job may have thousands.
class Upload {
 public:
  // With `may_rewind`, the start of a pipe is kept for a second attempt.
  Upload(std::string path, bool is_regular, bool may_rewind)
      : path_(std::move(path)),
        is_regular_(is_regular),
        is_kept_whole_(may_rewind) {}

  // Replaces `piece` with the next bytes, which are none at the end. A pipe
  // gives what it has, so live input is not held up. Waiting ends on `stop`.
  absl::Status Read(std::string& piece, const std::atomic<bool>& stop);

  // Goes back to the first byte. False if a pipe has been read too far.
  bool Rewind();

 private:
  absl::Status Open();
  absl::Status AwaitBytes(const std::atomic<bool>& stop) const;
  void Keep(const std::string& piece);

  std::string path_;
  bool is_regular_;
  bool is_kept_whole_;
  bool has_ended_ = false;
  Descriptor file_;
  std::string kept_;
  uint64_t position_ = 0;
};

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_UPLOAD_H_
