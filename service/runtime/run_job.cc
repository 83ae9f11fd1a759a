#include "service/runtime/run_job.h"

#include <exception>
#include <new>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "proto/audio.pb.h"
#include "service/runtime/daemon_context.h"
#include "service/runtime/fields.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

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

// We throw nothing, but the standard library may, and it must end one job only.
absl::Status RunContained(const Job& job, Workplace& workplace) try {
  RETURN_IF_ERROR(job.requester.CheckWanted());
  DaemonContext context(job, workplace);
  return job.kind.run(job.request, context, [&](const Message& response) {
    CountAudio(job, response, workplace.metrics);
    return context.Send(response);
  });
} catch (const std::bad_alloc&) {
  return absl::ResourceExhaustedError("out of memory");
} catch (const std::exception& error) {
  return absl::InternalError(error.what());
}

}  // namespace

absl::Status RunJob(const Job& job, Workplace& workplace) {
  const std::string input = FirstInputName(job.request);
  Log(LogLevel::kInfo, "job started",
      {{"job", job.id},
       {"kind", job.kind.method},
       {"client", job.requester.client()},
       {"input", input},
       {"waited_seconds", Seconds(job.waited)}});
  const auto start = std::chrono::steady_clock::now();
  absl::Status status = RunContained(job, workplace);
  const std::chrono::duration<double> elapsed =
      std::chrono::steady_clock::now() - start;
  workplace.metrics.CountJob(
      {job.kind.method, status.code(), job.waited.count(), elapsed.count()});
  Log(status.ok() ? LogLevel::kInfo : LogLevel::kWarning, "job ended",
      {{"job", job.id},
       {"code", absl::StatusCodeToString(status.code())},
       {"seconds", Seconds(elapsed)},
       {"error", status.message()}});
  return status;
}

}  // namespace loudmill
