#include "service/rpc/queued_method.h"

#include <memory>
#include <utility>

#include "service/telemetry/log.h"

namespace loudmill {

Method QueuedMethod(const std::string& name, Scheduler& pool, Metrics& metrics,
                    Answer answer) {
  using Clock = std::chrono::steady_clock;
  auto start = [name, &pool, &metrics,
                answer = std::move(answer)](const std::shared_ptr<Call>& call) {
    const absl::Status queued = pool.Submit(
        {.client = call->client(),
         .run =
             [call, answer, queued_at = Clock::now()] {
               call->Finish(answer(*call, Clock::now() - queued_at));
             },
         .is_abandoned = [call] { return !call->CheckWanted().ok(); }});
    if (queued.ok()) return;
    Log(LogLevel::kWarning, "call refused",
        {{"method", name},
         {"client", call->client()},
         {"error", queued.message()}});
    metrics.CountFailure(queued.code());
    call->Finish(queued);
  };
  return {"/loudmill.v1." + name, std::move(start)};
}

}  // namespace loudmill
