#ifndef SERVICE_RUN_RUN_JOB_H_
#define SERVICE_RUN_RUN_JOB_H_

#include "absl/status/status.h"
#include "service/run/job.h"
#include "service/run/workplace.h"

namespace loudmill {

// Runs `job` on this thread, and logs its start and its end.
absl::Status RunJob(const Job& job, Workplace& workplace);

}  // namespace loudmill

#endif  // SERVICE_RUN_RUN_JOB_H_
