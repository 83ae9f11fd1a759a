#include "service/rpc/method.h"

#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "service/runtime/job.h"
#include "service/telemetry/log.h"
#include "storage/unique_id.h"

namespace loudmill {

Method QueuedMethod(const std::string& name, Scheduler& pool, Metrics& metrics,
                    Answer answer) {
  using Clock = std::chrono::steady_clock;
  auto start = [name, &pool, &metrics, answer = std::move(answer)](
                   const std::shared_ptr<ServerCall>& call) {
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

Method JobMethod(const JobKind& kind, Runtime& runtime) {
  return QueuedMethod(
      absl::StrCat("Loudmill/", kind.method),
      kind.is_live ? runtime.live_pool : runtime.scheduler, runtime.metrics,
      [&kind, &runtime](ServerCall& call,
                        std::chrono::duration<double> waited) {
        const std::unique_ptr<Message> request(kind.request_prototype->New());
        RETURN_IF_ERROR(call.Receive(*request).status());
        return RunJob({.id = NewUniqueId(),
                       .kind = kind,
                       .request = *request,
                       .requester = call,
                       .waited = waited},
                      runtime);
      });
}

}  // namespace loudmill
