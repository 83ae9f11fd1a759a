#ifndef SERVICE_JOB_KINDS_H_
#define SERVICE_JOB_KINDS_H_

#include <span>

#include "service/runtime/job_kind.h"

namespace loudmill {

// One for each RPC of the Loudmill service.
std::span<const JobKind> AllJobKinds();

}  // namespace loudmill

#endif  // SERVICE_JOB_KINDS_H_
