#ifndef SERVICE_RUNTIME_JOB_H_
#define SERVICE_RUNTIME_JOB_H_

#include <chrono>
#include <string>

#include "service/runtime/job_kind.h"
#include "service/runtime/requester.h"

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

#endif  // SERVICE_RUNTIME_JOB_H_
