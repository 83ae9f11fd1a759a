#include "storage/descriptor.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <limits>
#include <system_error>

#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

absl::StatusCode CodeOf(int error) {
  switch (error) {
    case ENOENT:
    case ENOTDIR:
      return absl::StatusCode::kNotFound;
    case EEXIST:
      return absl::StatusCode::kAlreadyExists;
    case EACCES:
    case EPERM:
    case EROFS:
      return absl::StatusCode::kPermissionDenied;
    case EISDIR:
    case ELOOP:
    case ENAMETOOLONG:
      return absl::StatusCode::kInvalidArgument;
    case EDQUOT:
    case EFBIG:
    case EMFILE:
    case ENFILE:
    case ENOMEM:
    case ENOSPC:
      return absl::StatusCode::kResourceExhausted;
    default:  // Such as EIO or ESTALE from a shared volume: worth another try.
      return absl::StatusCode::kUnavailable;
  }
}

}  // namespace

absl::Status ErrnoError(absl::string_view action) {
  const int error = errno;
  return {CodeOf(error),
          absl::StrCat(action, ": ", std::generic_category().message(error))};
}

Descriptor::~Descriptor() {
  if (is_open()) close(number_);
}

absl::StatusOr<size_t> Descriptor::ReadAt(uint64_t offset,
                                          std::span<uint8_t> buffer) const {
  if (offset > std::numeric_limits<off_t>::max() - buffer.size()) return 0;
  size_t done = 0;
  while (done < buffer.size()) {
    const ssize_t count = pread(number_, &buffer[done], buffer.size() - done,
                                static_cast<off_t>(offset + done));
    if (count == 0) break;
    if (count > 0) {
      done += count;
    } else if (errno != EINTR) {
      return ErrnoError(absl::StrCat("cannot read byte ", offset + done));
    }
  }
  return done;
}

absl::Status Descriptor::WriteAt(uint64_t offset,
                                 std::span<const uint8_t> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count =
        pwrite(number_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count >= 0) {
      offset += count;
      bytes = bytes.subspan(count);
    } else if (errno != EINTR) {
      return ErrnoError("cannot write");
    }
  }
  return absl::OkStatus();
}

std::optional<std::string> LinkTarget(int folder, const std::string& name) {
  std::array<char, PATH_MAX> target;
  const ssize_t length =
      readlinkat(folder, name.c_str(), target.data(), target.size());
  if (length <= 0) return std::nullopt;
  return std::string(target.data(), length);
}

absl::Status TooManyLinksError() {
  return absl::InvalidArgumentError("leads through too many symbolic links");
}

absl::StatusOr<std::string> ReadTextFile(const std::string& path) {
  constexpr size_t kMaxBytes = 16 << 20;
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) return ErrnoError(path);
  std::string text;
  std::array<char, 4096> buffer;
  while (text.size() <= kMaxBytes) {
    const ssize_t count = read(file.number(), buffer.data(), buffer.size());
    if (count == 0) return text;
    if (count > 0) {
      text.append(buffer.data(), count);
    } else if (errno != EINTR) {
      return ErrnoError(path);
    }
  }
  return absl::OutOfRangeError(absl::StrCat(path, ": longer than 16 MiB"));
}

absl::StatusOr<std::string> RealPath(const std::string& path,
                                     absl::string_view place) {
  std::array<char, PATH_MAX> real_path;
  if (realpath(path.c_str(), real_path.data()) == nullptr)
    return ErrnoError(place);
  return real_path.data();
}

absl::Status MakeFolders(const std::string& path) {
  size_t end = 0;
  while (end != std::string::npos) {
    end = path.find('/', end + 1);
    const std::string folder = path.substr(0, end);
    if (mkdir(folder.c_str(), 0777) != 0 && errno != EEXIST) {
      return ErrnoError(absl::StrCat("cannot make the folder ", folder));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill
