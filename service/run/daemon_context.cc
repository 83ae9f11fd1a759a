#include "service/run/daemon_context.h"

#include <utility>

#include "audio/status.h"
#include "proto/media.pb.h"
#include "service/run/fields.h"

namespace loudmill {
namespace {

UploadChunk TakeChunk(Message& request) {
  auto* chunk = MutableField<v1::Chunk>(request);
  if (chunk == nullptr) return {};
  return {chunk->file_index(), std::move(*chunk->mutable_data())};
}

}  // namespace

DaemonContext::DaemonContext(const Job& job, Workplace& workplace)
    : job_(job),
      workplace_(workplace),
      first_chunk_(TakeChunk(job.request)),
      uploads_([this] { return ReceiveChunk(); }, workplace.spool,
               workplace.upload_limits) {}

absl::StatusOr<std::unique_ptr<ByteSource>> DaemonContext::OpenInput(
    const v1::Media& media) {
  if (!media.path().empty()) {
    return workplace_.media_root.OpenFile(media.path());
  }
  return uploads_.Open(media.upload_index(),
                       media.has_size_bytes()
                           ? std::optional(media.size_bytes())
                           : std::nullopt);
}

absl::StatusOr<std::optional<UploadChunk>> DaemonContext::ReceiveChunk() {
  if (first_chunk_) return std::exchange(first_chunk_, std::nullopt);
  const std::unique_ptr<Message> message(job_.request.New());
  ASSIGN_OR_RETURN(const bool received, job_.requester.Receive(*message));
  if (!received) return std::nullopt;
  return TakeChunk(*message);
}

}  // namespace loudmill
