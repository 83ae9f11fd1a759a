// The server's side of an RPC, apart from gRPC.

#ifndef SERVICE_RPC_METHOD_H_
#define SERVICE_RPC_METHOD_H_

#include <chrono>
#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "service/runtime/job.h"
#include "service/runtime/job_kind.h"
#include "service/runtime/requester.h"
#include "service/runtime/scheduler.h"
#include "service/telemetry/metrics.h"

namespace loudmill {

// The server's side of one RPC. On the wire every RPC is a stream of messages
// each way, so this serves for unary ones too.
class ServerCall : public Requester {
 public:
  // Ends the call once the last message has gone out. Does not wait. A call
  // that is dropped without this ends as CANCELLED.
  virtual void Finish(const absl::Status& status) = 0;
};

struct Method {
  std::string path;  // "/loudmill.v1.Loudmill/Measure".
  // Runs on the network's thread, so it must not wait. The call's first message
  // has arrived.
  std::function<void(const std::shared_ptr<ServerCall>&)> start;
};

using Answer = std::function<absl::Status(
    ServerCall& call, std::chrono::duration<double> waited)>;

// The RPC "/loudmill.v1.<name>", which `answer` serves on a thread of `pool`.
Method QueuedMethod(const std::string& name, Scheduler& pool, Metrics& metrics,
                    Answer answer);

// The RPC that queues a job of `kind` and answers with what it sends. Both
// arguments must outlive it.
Method JobMethod(const JobKind& kind, Runtime& runtime);

}  // namespace loudmill

#endif  // SERVICE_RPC_METHOD_H_
