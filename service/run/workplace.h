#ifndef SERVICE_RUN_WORKPLACE_H_
#define SERVICE_RUN_WORKPLACE_H_

#include "service/io/root.h"
#include "service/io/spool.h"
#include "service/io/uploads.h"
#include "service/report/metrics.h"
#include "service/scheduler/scheduler.h"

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

#endif  // SERVICE_RUN_WORKPLACE_H_
