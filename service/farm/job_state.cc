#include "service/farm/job_state.h"

#include <string>

#include "absl/time/clock.h"
#include "audio/utf8.h"

namespace loudmill {

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  const timespec parts = absl::ToTimespec(time);
  google::protobuf::Timestamp timestamp;
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec / 1000 * 1000));
  return timestamp;
}

absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp) {
  return absl::FromUnixSeconds(timestamp.seconds()) +
         absl::Nanoseconds(timestamp.nanos());
}

bool HasEnded(const v1::Job& job) {
  return job.state() != v1::Job::QUEUED && job.state() != v1::Job::RUNNING;
}

void SetState(v1::Job& job, v1::Job::State state, const absl::Status& error) {
  job.set_state(state);
  job.clear_progress();
  job.clear_error();
  if (!error.ok()) {
    job.mutable_error()->set_code(absl::StatusCodeToString(error.code()));
    job.mutable_error()->set_message(ShortValidText(error.message()));
  }
  if (HasEnded(job)) *job.mutable_end_time() = ToTimestamp(absl::Now());
}

const google::protobuf::FieldDescriptor* KindField(
    const v1::JobRequest& request) {
  return v1::JobRequest::descriptor()->FindFieldByNumber(request.kind_case());
}

}  // namespace loudmill
