#ifndef SERVICE_RPC_QUEUED_METHOD_H_
#define SERVICE_RPC_QUEUED_METHOD_H_

#include <chrono>
#include <functional>
#include <string>

#include "absl/status/status.h"
#include "service/rpc/call.h"
#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"

namespace loudmill {

using Answer = std::function<absl::Status(
    Call& call, std::chrono::duration<double> waited)>;

// The RPC "/loudmill.v1.<name>", which `answer` serves on a thread of `pool`.
Method QueuedMethod(const std::string& name, Scheduler& pool, Metrics& metrics,
                    Answer answer);

}  // namespace loudmill

#endif  // SERVICE_RPC_QUEUED_METHOD_H_
