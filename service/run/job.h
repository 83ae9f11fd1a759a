#ifndef SERVICE_RUN_JOB_H_
#define SERVICE_RUN_JOB_H_

#include <chrono>
#include <string>

#include "service/run/job_kind.h"
#include "service/run/requester.h"

namespace loudmill {

// One job, about to run.
struct Job {
  std::string id;
  const JobKind& kind;
  Message& request;  // Its chunk, if it has one, is taken out.
  Requester& requester;
  std::chrono::duration<double> waited;  // In the queue.
};

}  // namespace loudmill

#endif  // SERVICE_RUN_JOB_H_
