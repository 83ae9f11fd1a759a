#include "cli/client/transfers.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <string>
#include <utility>

#include "audio/status.h"
#include "audio/url.h"
#include "cli/client/playlist_files.h"
#include "proto/media.pb.h"
#include "report/text.h"
#include "storage/root.h"

namespace loudmill::cli {
namespace {

// 0 if there is no such file.
mode_t ModeOf(const std::string& path) {
  struct stat info = {};
  return stat(path.c_str(), &info) == 0 ? info.st_mode : 0;
}

bool IsPipe(const std::string& path) {
  const mode_t mode = ModeOf(path);
  return path == "-" || S_ISFIFO(mode) || S_ISSOCK(mode);
}

// A Protobuf string holds only UTF-8, and an empty path means a transfer.
bool FitsInRequest(const std::string& path) {
  return !path.empty() && AsUtf8(path) == path;
}

}  // namespace

absl::StatusOr<Transfers> Transfers::Prepare(const Call& call, bool is_remote) {
  Transfers transfers;
  for (const Call::File& file : call.files) {
    RETURN_IF_ERROR(transfers.AddInput(file, is_remote));
    if (!file.media->path().empty() || IsPipe(file.path)) continue;
    for (const std::string& part :
         PlaylistFiles(file.path, playlist::Scope::kAudio)) {
      RETURN_IF_ERROR(transfers.AddInput({part, file.media->add_parts()},
                                         /*is_remote=*/true));
    }
  }
  for (const Call::Output& output : call.outputs) {
    RETURN_IF_ERROR(transfers.AddOutput(output, is_remote));
  }
  return transfers;
}

absl::Status Transfers::AddInput(const Call::File& file, bool is_remote) {
  const std::string name = AsUtf8(WithoutSecrets(file.path));
  if (file.media->name().empty()) file.media->set_name(name);
  if (file.path == "-" && isatty(STDIN_FILENO) != 0) {
    return absl::InvalidArgumentError("-: standard input is a terminal");
  }
  const bool is_pipe = IsPipe(file.path);
  if (IsUrl(file.path) ||
      (!is_pipe && !is_remote && FitsInRequest(file.path))) {
    file.media->set_path(file.path);
    return absl::OkStatus();
  }
  if (!is_pipe) {
    // Opened as the service would, so that the errors are the same.
    const auto source = Root::Anywhere().OpenFile(file.path);
    RETURN_IF_ERROR(At(name, source.status()));
    file.media->set_size_bytes((*source)->size().value_or(0));
  }
  file.media->set_upload_index(uploads_.size());
  uploads_.emplace_back(file.path, !is_pipe, /*may_rewind=*/is_remote);
  return absl::OkStatus();
}

absl::Status Transfers::AddOutput(const Call::Output& output, bool is_remote) {
  v1::Destination& destination = *output.destination;
  if (destination.name().empty())
    destination.set_name(AsUtf8(WithoutSecrets(output.path)));
  const bool is_stream = IsPipe(output.path) || S_ISCHR(ModeOf(output.path));
  if (is_stream && destination.in_place()) {
    return At(output.path,
              absl::InvalidArgumentError("a pipe cannot be changed in place"));
  }
  if (IsUrl(output.path) ||
      (!is_stream && !is_remote && FitsInRequest(output.path))) {
    if (!destination.in_place()) destination.set_path(output.path);
    return absl::OkStatus();
  }
  const bool may_replace = destination.overwrite() || destination.in_place();
  ASSIGN_OR_RETURN(
      OutputTarget target,
      OutputTarget::Open(output.path,
                         may_replace ? IfExists::kReplace : IfExists::kRefuse));
  if (target.is_terminal()) {
    return absl::InvalidArgumentError("the output is a terminal");
  }
  destination.set_download_index(downloads_.size());
  downloads_.push_back({std::move(target)});
  return absl::OkStatus();
}

bool Transfers::Rewind() {
  return std::all_of(uploads_.begin(), uploads_.end(),
                     [](Upload& upload) { return upload.Rewind(); });
}

absl::Status Transfers::Receive(const v1::Chunk& chunk) {
  if (chunk.file_index() >= downloads_.size()) {
    return absl::InternalError("the daemon sent a file that was not asked for");
  }
  Download& download = downloads_[chunk.file_index()];
  download.has_begun = true;
  return download.target.Append(chunk.data());
}

absl::Status Transfers::Commit() {
  for (Download& download : downloads_) {
    if (download.has_begun) RETURN_IF_ERROR(download.target.Commit());
  }
  return absl::OkStatus();
}

}  // namespace loudmill::cli
