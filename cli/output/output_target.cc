#include "cli/output/output_target.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "audio/status.h"
#include "audio/url.h"
#include "storage/remote/remote_storage.h"

namespace loudmill::cli {

absl::StatusOr<OutputTarget> OutputTarget::Open(const std::string& path,
                                                IfExists if_exists) {
  OutputTarget target;
  const bool is_standard = path == "-" || path == "/dev/stdout";
  target.name_ = is_standard ? "standard output" : WithoutSecrets(path);
  if (IsUrl(path)) {
    RETURN_IF_ERROR(At(target.name_,
                       RemoteStorage().CheckOutput(path, if_exists, nullptr)));
    target.object_.reset(new Object{.url = path, .if_exists = if_exists});
    return target;
  }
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
  if (sink()) return At(name_, sink()->Append(AsBytes(bytes)));
  while (!bytes.empty()) {
    const ssize_t count = write(stream_.number(), bytes.data(), bytes.size());
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return At(name_, ErrnoError("cannot write"));
    bytes.remove_prefix(count);
  }
  return absl::OkStatus();
}

absl::Status OutputTarget::RewriteStart(absl::string_view bytes) {
  if (sink()) return At(name_, sink()->WriteAt(0, AsBytes(bytes)));
  if (!stream_start_) return absl::OkStatus();
  return At(name_, stream_.WriteAt(*stream_start_, AsBytes(bytes)));
}

absl::Status OutputTarget::Commit() {
  if (object_) {
    FileContents contents(object_->file);
    return At(name_, RemoteStorage().Upload(object_->url, contents,
                                            {.if_exists = object_->if_exists},
                                            nullptr));
  }
  return file_ ? At(name_, file_->Commit()) : absl::OkStatus();
}

ByteSink* OutputTarget::sink() const {
  if (object_) return &object_->file;
  return file_.get();
}

bool OutputTarget::is_terminal() const { return isatty(stream_.number()) != 0; }

bool IsSameFile(const std::string& first, const std::string& second) {
  if (IsUrl(first)) return WithoutSecrets(first) == WithoutSecrets(second);
  struct stat one = {};
  struct stat other = {};
  return stat(first.c_str(), &one) == 0 && stat(second.c_str(), &other) == 0 &&
         S_ISREG(one.st_mode) && one.st_dev == other.st_dev &&
         one.st_ino == other.st_ino;
}

}  // namespace loudmill::cli
