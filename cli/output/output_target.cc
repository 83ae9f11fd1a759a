#include "cli/output/output_target.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "audio/status.h"

namespace loudmill::cli {

absl::StatusOr<OutputTarget> OutputTarget::Open(const std::string& path,
                                                IfExists if_exists) {
  OutputTarget target;
  const bool is_standard = path == "-" || path == "/dev/stdout";
  target.name_ = is_standard ? "standard output" : path;
  struct stat info = {};
  if (!is_standard && (stat(path.c_str(), &info) != 0 ||
                       S_ISREG(info.st_mode) || S_ISDIR(info.st_mode))) {
    auto file = OutputFile::Create(path, if_exists);
    RETURN_IF_ERROR(At(path, file.status()));
    target.file_ = *std::move(file);
    return target;
  }
  const int stream = is_standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                 : open(path.c_str(), O_WRONLY | O_CLOEXEC);
  if (stream < 0) return At(target.name_, ErrnoError("cannot open"));
  target.stream_ = Descriptor(stream);
  // The shell may have sent standard output to a file.
  if (fstat(stream, &info) == 0 && S_ISREG(info.st_mode) &&
      (fcntl(stream, F_GETFL) & O_APPEND) == 0) {
    target.stream_start_ = lseek(stream, 0, SEEK_CUR);
  }
  return target;
}

absl::Status OutputTarget::Append(absl::string_view bytes) {
  if (file_) return At(name_, file_->Append(AsBytes(bytes)));
  while (!bytes.empty()) {
    const ssize_t count = write(stream_.number(), bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return At(name_, ErrnoError("cannot write"));
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status OutputTarget::RewriteStart(absl::string_view bytes) {
  if (file_) return At(name_, file_->WriteAt(0, AsBytes(bytes)));
  if (!stream_start_) return absl::OkStatus();
  return At(name_, stream_.WriteAt(*stream_start_, AsBytes(bytes)));
}

absl::Status OutputTarget::Commit() {
  return file_ ? At(name_, file_->Commit()) : absl::OkStatus();
}

bool OutputTarget::is_terminal() const { return isatty(stream_.number()) != 0; }

bool IsSameFile(const std::string& first, const std::string& second) {
  struct stat one = {};
  struct stat other = {};
  return stat(first.c_str(), &one) == 0 && stat(second.c_str(), &other) == 0 &&
         S_ISREG(one.st_mode) && one.st_dev == other.st_dev &&
         one.st_ino == other.st_ino;
}

}  // namespace loudmill::cli
