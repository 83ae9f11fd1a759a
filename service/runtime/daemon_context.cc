#include "service/runtime/daemon_context.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "audio/status.h"
#include "proto/media.pb.h"
#include "service/runtime/fields.h"
#include "service/runtime/outputs.h"
#include "service/runtime/text_fields.h"

namespace loudmill {
namespace {

constexpr uint64_t kDownloadChunkBytes = 256 << 10;
constexpr std::chrono::milliseconds kProgressPeriod(200);

// Tells the requester how much is read, for jobs that report no progress.
class NotedSource final : public ByteSource {
 public:
  NotedSource(std::unique_ptr<ByteSource> file, Requester& requester)
      : file_(std::move(file)), requester_(requester) {
    requester_.NoteReading(file_->size().value_or(0), 0);
  }

  absl::StatusOr<size_t> ReadAt(uint64_t offset,
                                std::span<uint8_t> buffer) override {
    requester_.NoteReading(0, buffer.size());
    return file_->ReadAt(offset, buffer);
  }
  std::optional<uint64_t> size() const override { return file_->size(); }
  absl::StatusOr<uint64_t> AwaitSize() override { return file_->AwaitSize(); }

 private:
  std::unique_ptr<ByteSource> file_;
  Requester& requester_;
};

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
    const MediaInput& input) {
  if (!input.path.empty()) {
    ASSIGN_OR_RETURN(auto file, workplace_.media_root.OpenFile(input.path));
    return std::make_unique<NotedSource>(std::move(file), job_.requester);
  }
  return uploads_.Open(input.upload_index, input.size_bytes);
}

absl::StatusOr<std::unique_ptr<JobOutput>> DaemonContext::CreateOutput(
    const Destination& destination, const MediaInput& input) {
  std::string path = destination.path;
  if (destination.in_place && !path.empty()) {
    return absl::InvalidArgumentError("in_place leaves no room for a path");
  }
  if (destination.in_place && !input.path.empty()) {
    path = workplace_.media_root.FullPath(input.path);
  }
  if (path.empty()) {
    return SpooledOutput(
        workplace_.spool,
        [this, index = destination.download_index](ByteSource& file) {
          return Download(file, index);
        });
  }
  const bool replaces = destination.overwrite || destination.in_place ||
                        job_.requester.OwnsOutput(path);
  ASSIGN_OR_RETURN(auto file,
                   OutputFile::Create(
                       path, replaces ? IfExists::kReplace : IfExists::kRefuse,
                       workplace_.output_root));
  return NamedOutput(std::move(file), [this, path] {
    return job_.requester.ApproveOutput(path);
  });
}

std::unique_ptr<ScratchFile> DaemonContext::CreateScratch() {
  return SpooledOutput(workplace_.spool, nullptr);
}

void DaemonContext::ReportProgress(absl::string_view stage,
                                   std::optional<double> fraction) {
  const std::unique_lock lock(send_mutex_, std::try_to_lock);
  const auto now = std::chrono::steady_clock::now();
  if (!lock || now < next_progress_) return;
  next_progress_ = now + kProgressPeriod;

  v1::Progress progress;
  progress.set_stage(std::string(stage));
  if (fraction && std::isfinite(*fraction)) {
    progress.set_fraction(std::clamp(*fraction, 0.0, 1.0));
  }
  job_.requester.NoteProgress(progress);
  const std::unique_ptr<Message> response(job_.kind.response_prototype->New());
  auto* field = MutableField<v1::Progress>(*response);
  if (field == nullptr || !job_.requester.IsListening()) return;
  *field = progress;
  job_.requester.Send(*response).IgnoreError();  // CheckWanted() will tell.
}

absl::Status DaemonContext::Send(const Message& response) {
  const std::lock_guard lock(send_mutex_);
  if (FindInvalidText(response) == nullptr)
    return job_.requester.Send(response);
  // Names, properties and errors may quote the input.
  const std::unique_ptr<Message> repaired(response.New());
  repaired->CopyFrom(response);
  RepairText(*repaired);
  return job_.requester.Send(*repaired);
}

absl::Status DaemonContext::Download(ByteSource& file, uint32_t file_index) {
  const std::unique_ptr<Message> response(job_.kind.response_prototype->New());
  auto* chunk = MutableField<v1::Chunk>(*response);
  if (chunk == nullptr) {
    return absl::InvalidArgumentError("the destination needs a path");
  }
  chunk->set_file_index(file_index);
  std::string& data = *chunk->mutable_data();
  const uint64_t size = file.size().value_or(0);
  const std::lock_guard lock(send_mutex_);
  uint64_t offset = 0;
  do {  // Even an empty file has a chunk.
    data.resize(std::min(kDownloadChunkBytes, size - offset));
    RETURN_IF_ERROR(file.ReadExactly(
        offset, {reinterpret_cast<uint8_t*>(data.data()), data.size()}));
    RETURN_IF_ERROR(job_.requester.Send(*response));
    offset += data.size();
  } while (offset < size);
  return absl::OkStatus();
}

absl::StatusOr<std::optional<UploadChunk>> DaemonContext::ReceiveChunk() {
  if (first_chunk_) return std::exchange(first_chunk_, std::nullopt);
  const std::unique_ptr<Message> message(job_.request.New());
  ASSIGN_OR_RETURN(const bool received, job_.requester.Receive(*message));
  if (!received) return std::nullopt;
  return TakeChunk(*message);
}

}  // namespace loudmill
