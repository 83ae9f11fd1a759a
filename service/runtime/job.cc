#include "service/runtime/job.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <exception>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "media/job_context.h"
#include "proto/audio.pb.h"
#include "proto/compliance.pb.h"
#include "proto/media.pb.h"
#include "service/runtime/fields.h"
#include "service/runtime/job_files.h"
#include "service/telemetry/log.h"
#include "storage/live/open_feed.h"
#include "storage/uploads.h"

namespace loudmill {
namespace {

constexpr uint64_t kDownloadChunkBytes = 256 << 10;
constexpr std::chrono::milliseconds kProgressPeriod(200);

UploadChunk TakeChunk(Message& request) {
  auto* chunk = MutableField<v1::Chunk>(request);
  if (chunk == nullptr) return {};
  return {chunk->file_index(), std::move(*chunk->mutable_data())};
}

// The world as a job sees it inside the daemon.
class DaemonContext final : public JobContext {
 public:
  DaemonContext(const Job& job, Runtime& runtime);

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override;
  absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& destination, const MediaInput& input) override;
  std::unique_ptr<ScratchFile> CreateScratch() override;
  void ReportProgress(absl::string_view stage,
                      std::optional<double> fraction) override;
  absl::Status CheckWanted() override { return job_.requester.CheckWanted(); }
  IdleThreads& idle_threads() override { return runtime_.scheduler; }
  absl::StatusOr<std::unique_ptr<LiveFeed>> OpenFeed(
      const MediaInput& input) override {
    RETURN_IF_ERROR(runtime_.remote.readable.Check(input.path));
    return loudmill::OpenFeed(input.path);
  }

  JobFiles& files() { return files_; }

  // Sends one of the job's responses.
  absl::Status Send(const Message& response);

 private:
  absl::StatusOr<std::optional<UploadChunk>> ReceiveChunk();
  absl::Status Download(ByteSource& file, uint32_t file_index);

  const Job& job_;
  Runtime& runtime_;
  std::optional<UploadChunk> first_chunk_;
  Uploads uploads_;
  JobFiles files_{job_, runtime_};

  std::mutex send_mutex_;
  std::chrono::steady_clock::time_point next_progress_;
};

DaemonContext::DaemonContext(const Job& job, Runtime& runtime)
    : job_(job),
      runtime_(runtime),
      first_chunk_(TakeChunk(job.request)),
      uploads_([this] { return ReceiveChunk(); }, runtime.spool,
               runtime.upload_limits) {}

absl::StatusOr<std::unique_ptr<ByteSource>> DaemonContext::OpenInput(
    const MediaInput& input) {
  if (!input.path.empty()) return files_.Open(input.path);
  return uploads_.Open(input.upload_index, input.size_bytes);
}

absl::StatusOr<std::unique_ptr<JobOutput>> DaemonContext::CreateOutput(
    const Destination& destination, const MediaInput& input) {
  if (destination.in_place && !destination.path.empty()) {
    return absl::InvalidArgumentError("in_place leaves no room for a path");
  }
  if (!(destination.in_place ? input.path : destination.path).empty()) {
    return files_.Create(destination, input.path);
  }
  return SpooledOutput(runtime_.spool,
                       [this, index = destination.download_index](
                           ByteSource& file) { return Download(file, index); });
}

std::unique_ptr<ScratchFile> DaemonContext::CreateScratch() {
  return SpooledOutput(runtime_.spool, nullptr);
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

std::string Seconds(std::chrono::duration<double> time) {
  return absl::StrFormat("%.3f", time.count());
}

// A result's first `Audio` is what was read, or that of each of its `files`.
void CountAudio(const Job& job, const Message& part, Metrics& metrics) {
  const google::protobuf::Reflection& reflection = *part.GetReflection();
  if (const auto* result = part.GetDescriptor()->FindFieldByName("result")) {
    return CountAudio(job, reflection.GetMessage(part, result), metrics);
  }
  if (const auto* files = part.GetDescriptor()->FindFieldByName("files")) {
    for (int i = 0; i < reflection.FieldSize(part, files); ++i) {
      CountAudio(job, reflection.GetRepeatedMessage(part, files, i), metrics);
    }
    return;
  }
  const std::vector<const v1::Audio*> audio = FindAll<v1::Audio>(part);
  if (!audio.empty() && audio[0]->duration_seconds() > 0) {
    metrics.CountAudio(job.kind.method, audio[0]->codec(),
                       audio[0]->duration_seconds());
  }
}

// A result's first `Compliance` is that of the whole.
void CountVerdict(const Job& job, const Message& response, Metrics& metrics) {
  const auto all = FindAll<v1::Compliance>(response);
  if (all.empty()) return;
  metrics.CountVerdict(job.kind.method,
                       all[0]->verdict() == v1::Compliance::PASS);
}

// We throw nothing, but the standard library may, and it must end one job only.
absl::Status RunContained(const Job& job, Runtime& runtime) try {
  RETURN_IF_ERROR(job.requester.CheckWanted());
  ASSIGN_OR_RETURN(const InputLimits limits, LimitsOfJob(job.request, runtime));
  const LimitScope scope(&limits);
  DaemonContext context(job, runtime);
  absl::Status outcome =
      job.kind.run(job.request, context, [&](const Message& response) {
        CountAudio(job, response, runtime.metrics);
        if (!job.kind.is_live) CountVerdict(job, response, runtime.metrics);
        return context.Send(response);
      });
  // A file that changes while it is read may well seem malformed.
  if (outcome.ok() || absl::IsInvalidArgument(outcome) ||
      absl::IsDataLoss(outcome)) {
    RETURN_IF_ERROR(context.files().CheckInputsUnchanged());
  }
  return outcome;
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace

absl::StatusOr<InputLimits> LimitsOfJob(const Message& request,
                                        const Runtime& runtime) {
  InputLimits limits = runtime.input_limits;
  const LimitScope daemons(&runtime.input_limits);
  for (const v1::InputLimit* asked : FindAll<v1::InputLimit>(request)) {
    const auto info =
        std::ranges::find(AllLimits(), asked->name(), &LimitInfo::name);
    if (info == AllLimits().end()) {
      return absl::InvalidArgumentError(
          absl::StrCat("there is no limit '", asked->name(), "'"));
    }
    const uint64_t most = LimitValue(info->limit);
    if (asked->value() == 0 || asked->value() > most) {
      return absl::InvalidArgumentError(
          absl::StrCat("a request may set the limit '", info->name,
                       "' from 1 to the daemon's ", most));
    }
    uint64_t& value = limits.try_emplace(info->limit, most).first->second;
    value = std::min(value, asked->value());
  }
  return limits;
}

absl::Status RunJob(const Job& job, Runtime& runtime) {
  const std::string input = FirstInputName(job.request);
  Log(LogLevel::kInfo, "job started",
      {{"job", job.id},
       {"kind", job.kind.method},
       {"client", job.requester.client()},
       {"input", input},
       {"waited_seconds", Seconds(job.waited)}});
  const auto start = std::chrono::steady_clock::now();
  absl::Status status = RunContained(job, runtime);
  const std::chrono::duration<double> elapsed =
      std::chrono::steady_clock::now() - start;
  runtime.metrics.CountJob(
      {job.kind.method, status.code(), job.waited.count(), elapsed.count()});
  Log(status.ok() ? LogLevel::kInfo : LogLevel::kWarning, "job ended",
      {{"job", job.id},
       {"code", absl::StatusCodeToString(status.code())},
       {"seconds", Seconds(elapsed)},
       {"error", status.message()}});
  return status;
}

}  // namespace loudmill
