#include "include/binding/file_request.h"

#include <stdexcept>

#include "audio/status.h"
#include "storage/root.h"

namespace loudmill::binding {
namespace {

constexpr char kReadsOnly[] = "the library writes no files";

}  // namespace

absl::Status FileRequest::Set(const char* path,
                              const loudmill_reader_options* options) {
  RETURN_IF_ERROR(Require(path, "path"));
  if (*path == 0) return absl::InvalidArgumentError("the path is empty");
  ASSIGN_OR_RETURN(const auto asked, ReadStruct(options));
  ASSIGN_OR_RETURN(listening_, ReadListening(asked.listening));
  input_.path = path;
  selection_.track = asked.track;
  if (asked.channels != nullptr) selection_.channels = {asked.channels};
  selection_.start_seconds = asked.start_seconds;
  if (asked.duration_seconds != 0) {
    selection_.duration_seconds = asked.duration_seconds;
  }
  return SetLimits(asked.limits, asked.limit_count);
}

absl::StatusOr<std::unique_ptr<ByteSource>> FileRequest::OpenInput(
    const MediaInput& input) {
  return Root::Anywhere().OpenFile(input.path);
}

absl::StatusOr<std::unique_ptr<JobOutput>> FileRequest::CreateOutput(
    const Destination& /*destination*/, const MediaInput& /*input*/) {
  return absl::UnimplementedError(kReadsOnly);
}

std::unique_ptr<ScratchFile> FileRequest::CreateScratch() {
  throw std::logic_error(kReadsOnly);  // Only jobs that write ask for one.
}

}  // namespace loudmill::binding
