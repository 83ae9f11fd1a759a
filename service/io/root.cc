#include "service/io/root.h"

#include <fcntl.h>
#include <linux/openat2.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Reads with pread(): a mapped file that shrinks would kill the process.
class FileSource final : public ByteSource {
 public:
  FileSource(Descriptor file, uint64_t size)
      : file_(std::move(file)), size_(size) {}

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    if (offset >= size_) return 0;
    return file_.ReadAt(offset,
                        buffer.first(std::min(buffer.size(), size_ - offset)));
  }
  std::optional<uint64_t> size() const override { return size_; }
  absl::StatusOr<uint64_t> AwaitSize() override { return size_; }

 private:
  Descriptor file_;
  uint64_t size_;
};

absl::StatusOr<uint64_t> SizeIfRegular(const Descriptor& file) {
  struct stat facts = {};
  if (fstat(file.number(), &facts) != 0) return ErrnoError("cannot open");
  if (S_ISREG(facts.st_mode)) return facts.st_size;
  return absl::InvalidArgumentError(S_ISDIR(facts.st_mode)
                                        ? "is a folder, not a file"
                                        : "is not a regular file");
}

int OpenBeneath(const Descriptor& folder, const std::string& path, int flags) {
  const open_how how = {.flags = static_cast<uint64_t>(flags),
                        .mode = 0,
                        .resolve = RESOLVE_BENEATH | RESOLVE_NO_MAGICLINKS};
  int number = -1;
  // EAGAIN: a rename anywhere raced with a `..` in the path.
  for (int attempt = 0; attempt < 32; ++attempt) {
    number = static_cast<int>(
        syscall(SYS_openat2, folder.number(), path.c_str(), &how, sizeof how));
    if (number >= 0 || errno != EAGAIN) break;
  }
  return number;
}

}  // namespace

Root Root::Anywhere() { return {}; }

Root Root::Nowhere(std::string flag) {
  Root root;
  root.flag_ = std::move(flag);
  return root;
}

absl::StatusOr<Root> Root::Beneath(const std::string& folder,
                                   std::string flag) {
  const std::string place = absl::StrCat(flag, " ", folder);
  std::array<char, PATH_MAX> real_path;
  if (realpath(folder.c_str(), real_path.data()) == nullptr) {
    return ErrnoError(place);
  }
  Descriptor opened(open(real_path.data(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!opened.is_open()) return ErrnoError(place);
  if (!Descriptor(OpenBeneath(opened, ".", O_PATH | O_CLOEXEC)).is_open()) {
    return ErrnoError(place + ": openat2(), of Linux 5.6 and later");
  }
  Root root = Nowhere(std::move(flag));
  root.real_path_ = real_path.data();
  if (root.real_path_ != "/") root.real_path_ += '/';
  root.folder_ = std::make_shared<Descriptor>(std::move(opened));
  return root;
}

absl::StatusOr<std::unique_ptr<ByteSource>> Root::OpenFile(
    const std::string& path) const {
  // O_PATH reaches no driver. The second look is in case the name changed
  // hands.
  ASSIGN_OR_RETURN(const Descriptor handle, Open(path, O_PATH));
  RETURN_IF_ERROR(SizeIfRegular(handle).status());
  ASSIGN_OR_RETURN(Descriptor file,
                   Open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY));
  ASSIGN_OR_RETURN(const uint64_t size, SizeIfRegular(file));
  return std::make_unique<FileSource>(std::move(file), size);
}

absl::StatusOr<Descriptor> Root::OpenFolder(const std::string& path) const {
  return Open(path, O_PATH | O_DIRECTORY);
}

absl::StatusOr<Descriptor> Root::Open(const std::string& path,
                                      int flags) const {
  if (absl::StrContains(path, '\0')) {
    return absl::InvalidArgumentError("the path holds a NUL character");
  }
  flags |= O_CLOEXEC;
  int number = -1;
  if (flag_.empty()) {
    number = open(path.c_str(), flags);
  } else if (folder_ == nullptr) {
    return absl::FailedPreconditionError(
        absl::StrCat("this daemon has no ", flag_, ", so it takes no path"));
  } else {
    const std::string relative = absl::StartsWith(path, real_path_)
                                     ? "./" + path.substr(real_path_.size())
                                     : path;
    number = OpenBeneath(*folder_, relative, flags);
    if (number < 0 && errno == EXDEV) {
      return absl::PermissionDeniedError(
          absl::StrCat("the path leads out of ", flag_,
                       ", or through an absolute symbolic link"));
    }
  }
  if (number < 0) return ErrnoError("cannot open");
  return Descriptor(number);
}

}  // namespace loudmill
