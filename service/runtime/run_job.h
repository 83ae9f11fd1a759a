#ifndef SERVICE_RUNTIME_RUN_JOB_H_
#define SERVICE_RUNTIME_RUN_JOB_H_

#include "absl/status/status.h"
#include "service/runtime/job.h"
#include "service/runtime/workplace.h"

namespace loudmill {

// Runs `job` on this thread, and logs its start and its end.
absl::Status RunJob(const Job& job, Workplace& workplace);

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_RUN_JOB_H_
