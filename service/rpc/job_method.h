#ifndef SERVICE_RPC_JOB_METHOD_H_
#define SERVICE_RPC_JOB_METHOD_H_

#include "service/rpc/call.h"
#include "service/runtime/job_kind.h"
#include "service/runtime/workplace.h"

namespace loudmill {

// The RPC that queues a job of `kind` and answers with what it sends. Both
// arguments must outlive it.
Method JobMethod(const JobKind& kind, Workplace& workplace);

}  // namespace loudmill

#endif  // SERVICE_RPC_JOB_METHOD_H_
