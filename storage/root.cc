#include "storage/root.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <climits>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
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

// Adds the names of `path` to a stack, so that the first comes off first.
void PushNames(absl::string_view path, std::vector<std::string>& names) {
  const std::vector<std::string> parts = absl::StrSplit(path, '/');
  names.insert(names.end(), parts.rbegin(), parts.rend());
}

absl::StatusOr<Descriptor> OpenAt(int folder, const std::string& name,
                                  int flags) {
  const int number = openat(folder, name.c_str(), flags | O_CLOEXEC);
  if (number < 0) return ErrnoError("cannot open");
  return Descriptor(number);
}

}  // namespace

absl::Status InputChangedError() {
  return absl::AbortedError("the input changed during the job");
}

Root Root::Anywhere() { return {}; }

Root Root::Nowhere(std::string flag) {
  Root root;
  root.flag_ = std::move(flag);
  return root;
}

absl::StatusOr<Root> Root::Beneath(const std::string& folder,
                                   std::string flag) {
  const std::string place = absl::StrCat(flag, " ", folder);
  ASSIGN_OR_RETURN(const std::string real_path, RealPath(folder, place));
  Descriptor opened(open(real_path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!opened.is_open()) return ErrnoError(place);
  Root root = Nowhere(std::move(flag));
  root.real_path_ = real_path;
  if (root.real_path_ != "/") root.real_path_ += '/';
  root.folder_ = std::make_shared<Descriptor>(std::move(opened));
  return root;
}

absl::Status Root::CheckNotWithheld(const Descriptor& place,
                                    const std::string& name) const {
  struct stat file = {};
  if (withheld_.empty() ||
      fstatat(place.number(), name.c_str(), &file, AT_EMPTY_PATH) != 0) {
    return absl::OkStatus();
  }
  for (const std::string& path : withheld_) {
    struct stat own = {};
    if (stat(path.c_str(), &own) == 0 && own.st_dev == file.st_dev &&
        own.st_ino == file.st_ino) {
      return absl::PermissionDeniedError("is one of the daemon's own files");
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<std::unique_ptr<ByteSource>> Root::OpenFile(
    const std::string& path) const {
  // O_PATH reaches no driver. The second look is in case the name changed
  // hands.
  ASSIGN_OR_RETURN(const Descriptor handle, Open(path, O_PATH));
  RETURN_IF_ERROR(SizeIfRegular(handle).status());
  RETURN_IF_ERROR(CheckNotWithheld(handle));
  ASSIGN_OR_RETURN(Descriptor file,
                   Open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY));
  ASSIGN_OR_RETURN(const uint64_t size, SizeIfRegular(file));
  return std::make_unique<FileSource>(std::move(file), size);
}

// Not the device, which differs among the machines that mount a volume, nor the
// time of change, which moves with the file's mode and links.
absl::StatusOr<std::string> Root::VersionOf(const std::string& path) const {
  ASSIGN_OR_RETURN(const Descriptor handle, Open(path, O_PATH));
  struct stat facts = {};
  if (fstat(handle.number(), &facts) != 0) return ErrnoError("cannot open");
  return absl::StrCat(facts.st_ino, " ", facts.st_size, " ",
                      facts.st_mtim.tv_sec, ".", facts.st_mtim.tv_nsec);
}

absl::StatusOr<Descriptor> Root::OpenFolder(const std::string& path) const {
  return Open(path, O_PATH | O_DIRECTORY);
}

absl::Status Root::CheckTakesPaths() const {
  if (flag_.empty() || folder_ != nullptr) return absl::OkStatus();
  return absl::FailedPreconditionError(
      absl::StrCat("this daemon has no ", flag_, ", so it takes no path"));
}

std::string Root::FullPath(const std::string& path) const {
  return absl::StartsWith(path, "/") ? path : real_path_ + path;
}

absl::StatusOr<Descriptor> Root::Open(const std::string& path,
                                      int flags) const {
  if (absl::StrContains(path, '\0')) {
    return absl::InvalidArgumentError("the path holds a NUL character");
  }
  if (flag_.empty()) return OpenAt(AT_FDCWD, path, flags);
  RETURN_IF_ERROR(CheckTakesPaths());
  if (path.size() >= PATH_MAX) {
    return absl::InvalidArgumentError("the path is too long");
  }
  return Walk(path, flags);
}

// The kernel is given one name at a time, and never a link to follow or a `..`.
// openat2() does the same, but systemd's and other sandboxes deny it.
absl::StatusOr<Descriptor> Root::Walk(const std::string& path,
                                      int flags) const {
  const absl::Status leads_out = absl::PermissionDeniedError(
      absl::StrCat("the path leads out of ", flag_));
  std::vector<Descriptor> folders;  // From just below the root to here.
  std::vector<std::string> names;
  const auto follow = [&](const std::string& target) {
    const bool is_absolute = absl::StartsWith(target, "/");
    if (is_absolute && !absl::StartsWith(target + "/", real_path_))
      return false;
    if (is_absolute) folders.clear();
    PushNames(absl::ClippedSubstr(target, is_absolute ? real_path_.size() : 0),
              names);
    return true;
  };
  const auto here = [&] {
    return folders.empty() ? folder_->number() : folders.back().number();
  };

  if (!follow(path)) return leads_out;
  for (int links = 0; !names.empty();) {
    const std::string name = std::move(names.back());
    names.pop_back();
    if (name.empty() || name == ".") continue;
    if (name == "..") {
      if (folders.empty()) return leads_out;
      folders.pop_back();
    } else if (const auto target = LinkTarget(here(), name)) {
      if (++links > kMaxLinks) return TooManyLinksError();
      if (!follow(*target)) return leads_out;
    } else if (names.empty()) {
      return OpenAt(here(), name, flags | O_NOFOLLOW);
    } else {
      ASSIGN_OR_RETURN(Descriptor folder,
                       OpenAt(here(), name, O_PATH | O_DIRECTORY | O_NOFOLLOW));
      folders.push_back(std::move(folder));
    }
  }
  return OpenAt(here(), ".", flags);
}

}  // namespace loudmill
