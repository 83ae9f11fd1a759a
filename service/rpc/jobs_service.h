#ifndef SERVICE_RPC_JOBS_SERVICE_H_
#define SERVICE_RPC_JOBS_SERVICE_H_

#include <vector>

#include "service/rpc/method.h"
#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"

namespace loudmill {

struct Farm;

// The RPCs of proto/jobs.proto. They wait for the store and not for the CPU, so
// they have threads of their own and answer however busy the daemon is.
class JobsService {
 public:
  // `farm` is null in a daemon that stores no jobs.
  JobsService(Farm* farm, Metrics& metrics) : farm_(farm), metrics_(metrics) {}

  // They must not outlive this object.
  std::vector<Method> Methods();

 private:
  Farm* const farm_;
  Metrics& metrics_;
  Scheduler query_pool_{8, 1024};
  Scheduler watch_pool_{256, 0};
};

}  // namespace loudmill

#endif  // SERVICE_RPC_JOBS_SERVICE_H_
