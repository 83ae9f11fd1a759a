// Running one job, for a call or from a queue.

#ifndef SERVICE_RUNTIME_JOB_H_
#define SERVICE_RUNTIME_JOB_H_

#include <chrono>
#include <string>

#include "absl/status/status.h"
#include "audio/limits.h"
#include "service/runtime/job_kind.h"
#include "service/runtime/requester.h"
#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"
#include "storage/remote/remote_storage.h"
#include "storage/root.h"
#include "storage/spool.h"
#include "storage/uploads.h"

namespace loudmill {

// What all the jobs of one daemon share.
struct Runtime {
  const Root media_root;
  const Root output_root;
  const RemoteStorage remote;
  const UploadLimits upload_limits;
  const InputLimits input_limits;
  Spool spool;
  Metrics metrics;
  // Last, so that jobs end before the rest goes.
  Scheduler live_pool;
  Scheduler scheduler;
};

// One job, about to run.
struct Job {
  std::string id;
  const JobKind& kind;
  Message& request;  // Its chunk, if it has one, is taken out.
  Requester& requester;
  std::chrono::duration<double> waited;  // In the queue.
};

// The daemon's limits, lowered by those of the request's `Media`.
// INVALID_ARGUMENT if it would raise one, or names none that exists.
absl::StatusOr<InputLimits> LimitsOfJob(const Message& request,
                                        const Runtime& runtime);

// Runs `job` on this thread under its limits, and logs its start and its end.
absl::Status RunJob(const Job& job, Runtime& runtime);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_JOB_H_
