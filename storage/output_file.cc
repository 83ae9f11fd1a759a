#include "storage/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <tuple>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

std::string NewTemporaryName() {
  return absl::StrCat(".loudmill-", NewUniqueId(), ".tmp");
}

}  // namespace

absl::Status OutputExistsError() {
  return absl::AlreadyExistsError("exists, and overwriting was not asked for");
}

absl::StatusOr<std::unique_ptr<OutputFile>> OutputFile::Create(
    const std::string& path, IfExists if_exists, const Root& root) {
  std::unique_ptr<OutputFile> output(new OutputFile(if_exists));
  RETURN_IF_ERROR(output->Locate(path, root));
  RETURN_IF_ERROR(output->OpenTemporary());
  RETURN_IF_ERROR(output->AdoptExisting());
  return output;
}

OutputFile::~OutputFile() {
  if (!temporary_name_.empty()) {
    unlinkat(folder_.number(), temporary_name_.c_str(), 0);
  }
}

absl::Status OutputFile::WriteAt(uint64_t offset,
                                 std::span<const uint8_t> bytes) {
  RETURN_IF_ERROR(file_.WriteAt(offset, bytes));
  size_ = std::max(size_, offset + bytes.size());
  return absl::OkStatus();
}

absl::Status OutputFile::Commit(absl::FunctionRef<absl::Status()> approve) {
  if (fsync(file_.number()) != 0) return ErrnoError("cannot write");
  RETURN_IF_ERROR(approve());
  if (temporary_name_.empty()) {
    const std::string name = NewTemporaryName();
    const std::string self = absl::StrCat("/proc/self/fd/", file_.number());
    if (linkat(AT_FDCWD, self.c_str(), folder_.number(), name.c_str(),
               AT_SYMLINK_FOLLOW) != 0) {
      return ErrnoError("cannot create");
    }
    temporary_name_ = name;
  }
  RETURN_IF_ERROR(Rename());
  // Makes the name durable too. A drop folder may not be open to reading.
  const Descriptor folder(openat(folder_.number(), ".", O_RDONLY | O_CLOEXEC));
  if (folder.is_open()) fsync(folder.number());
  return absl::OkStatus();
}

// Follows links by hand, so that every folder on the way passes through `root`.
absl::Status OutputFile::Locate(std::string path, const Root& root) {
  for (int links = 0; links < kMaxLinks; ++links) {
    const std::string folder = path.substr(0, path.rfind('/') + 1);
    name_ = path.substr(folder.size());
    if (name_.empty() || name_ == "." || name_ == ".." ||
        absl::StrContains(name_, '\0')) {
      return absl::InvalidArgumentError("is not the name of a file");
    }
    ASSIGN_OR_RETURN(folder_, root.OpenFolder(folder.empty() ? "." : folder));
    const auto target = LinkTarget(folder_.number(), name_);
    if (!target) return root.CheckNotWithheld(folder_, name_);
    path = absl::StartsWith(*target, "/") ? *target : folder + *target;
  }
  return TooManyLinksError();
}

absl::Status OutputFile::OpenTemporary() {
  constexpr int kFlags = O_RDWR | O_CLOEXEC;
  if (access("/proc/self/fd", X_OK) == 0) {  // Commit() needs it.
    file_ = Descriptor(openat(folder_.number(), ".", kFlags | O_TMPFILE, 0666));
    if (file_.is_open()) return absl::OkStatus();
  }
  const std::string name = NewTemporaryName();
  const int number =
      openat(folder_.number(), name.c_str(), kFlags | O_CREAT | O_EXCL, 0666);
  if (number < 0) return ErrnoError("cannot create");
  file_ = Descriptor(number);
  temporary_name_ = name;
  return absl::OkStatus();
}

absl::Status OutputFile::AdoptExisting() {
  struct stat old = {};
  if (fstatat(folder_.number(), name_.c_str(), &old, AT_SYMLINK_NOFOLLOW) !=
      0) {
    return errno == ENOENT ? absl::OkStatus() : ErrnoError("cannot create");
  }
  if (!S_ISREG(old.st_mode)) {
    return absl::InvalidArgumentError("exists, and is not a regular file");
  }
  if (if_exists_ == IfExists::kRefuse) return OutputExistsError();
  // Only root may give a file away, and some file systems have no modes.
  if (fchown(file_.number(), old.st_uid, old.st_gid) != 0) {
    std::ignore = fchown(file_.number(), -1, old.st_gid);
  }
  fchmod(file_.number(), old.st_mode & 0777);
  return absl::OkStatus();
}

absl::Status OutputFile::Rename() {
  const int folder = folder_.number();
  const char* from = temporary_name_.c_str();
  const char* to = name_.c_str();
  const unsigned flags = if_exists_ == IfExists::kRefuse ? RENAME_NOREPLACE : 0;
  if (renameat2(folder, from, folder, to, flags) != 0) {
    // NFS has no RENAME_NOREPLACE, but a link refuses to replace just as well.
    if (errno != EINVAL || linkat(folder, from, folder, to, 0) != 0) {
      return errno == EEXIST ? OutputExistsError()
                             : ErrnoError("cannot create");
    }
    unlinkat(folder, from, 0);
  }
  temporary_name_.clear();
  return absl::OkStatus();
}

}  // namespace loudmill
