#ifndef SERVICE_JOBS_MONITOR_H_
#define SERVICE_JOBS_MONITOR_H_

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "media/job_context.h"
#include "media/live/watcher.h"
#include "proto/monitor.pb.h"

namespace loudmill {

// Sends each reading as soon as its audio has arrived. Errors name the input.
absl::Status RunMonitor(
    const v1::MonitorRequest& request, JobContext& context,
    absl::FunctionRef<absl::Status(const v1::MonitorResponse&)> send);

v1::Alarm ToProto(const Alarm& alarm);
v1::CheckedSegment ToProto(const Profile& profile, const JudgedBreak& judged);

}  // namespace loudmill

#endif  // SERVICE_JOBS_MONITOR_H_
