// Small steps in a stored job's life.

#ifndef SERVICE_FARM_JOB_STATE_H_
#define SERVICE_FARM_JOB_STATE_H_

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "proto/jobs.pb.h"

namespace loudmill {

google::protobuf::Timestamp ToTimestamp(absl::Time time);
absl::Time FromTimestamp(const google::protobuf::Timestamp& timestamp);

bool HasEnded(const v1::Job& job);

// Moves `job` out of RUNNING or QUEUED, with `error` unless that is OK.
void SetState(v1::Job& job, v1::Job::State state, const absl::Status& error);

// The field of `request` that is set; null if none is.
const google::protobuf::FieldDescriptor* KindField(
    const v1::JobRequest& request);

}  // namespace loudmill

#endif  // SERVICE_FARM_JOB_STATE_H_
