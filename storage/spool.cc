#include "storage/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {

std::string TemporaryFolder() {
  const char* folder = std::getenv("TMPDIR");
  if (folder != nullptr && *folder != '\0') return folder;
  return access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

absl::Status SpoolFile::WriteAt(uint64_t offset,
                                std::span<const uint8_t> bytes) {
  if (!file_.is_open()) RETURN_IF_ERROR(Open());
  const uint64_t new_size = std::max(size_, offset + bytes.size());
  RETURN_IF_ERROR(Charge(new_size - size_));
  RETURN_IF_ERROR(At("the spool", file_.WriteAt(offset, bytes)));
  size_ = new_size;
  return absl::OkStatus();
}

absl::StatusOr<size_t> SpoolFile::ReadAt(uint64_t offset,
                                         std::span<uint8_t> buffer) const {
  if (offset >= size_) return 0;
  return file_.ReadAt(offset, buffer);
}

void SpoolFile::Discard(uint64_t offset, uint64_t count) {
  if (fallocate(file_.number(), FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                static_cast<off_t>(offset), static_cast<off_t>(count)) == 0) {
    charged_bytes_ -= count;
    spool_.used_bytes_ -= count;
  }
}

absl::Status SpoolFile::Open() {
  int number =
      open(spool_.folder_.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600);
  if (number < 0) {  // Not every file system has O_TMPFILE.
    std::string path = spool_.folder_ + "/loudmill-spool-XXXXXX";
    number = mkostemp(path.data(), O_CLOEXEC);
    if (number < 0)
      return ErrnoError("cannot make a spool file in " + spool_.folder_);
    unlink(path.c_str());
  }
  file_ = Descriptor(number);
  return absl::OkStatus();
}

absl::Status SpoolFile::Charge(uint64_t bytes) {
  if (spool_.used_bytes_.fetch_add(bytes) + bytes > spool_.max_bytes_) {
    spool_.used_bytes_ -= bytes;
    return absl::ResourceExhaustedError(
        absl::StrCat("the spool is full: its limit is ", spool_.max_bytes_,
                     " bytes (--max-spool)"));
  }
  charged_bytes_ += bytes;
  return absl::OkStatus();
}

}  // namespace loudmill
