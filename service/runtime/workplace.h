#ifndef SERVICE_RUNTIME_WORKPLACE_H_
#define SERVICE_RUNTIME_WORKPLACE_H_

#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"
#include "storage/root.h"
#include "storage/spool.h"
#include "storage/uploads.h"

namespace loudmill {

// What all the jobs of one daemon share.
struct Workplace {
  const Root media_root;
  const Root output_root;
  const UploadLimits upload_limits;
  Spool spool;
  Metrics metrics;
  // Last, so that jobs end before the rest goes.
  Scheduler live_pool;
  Scheduler scheduler;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_WORKPLACE_H_
