#include "service/rpc/job_method.h"

#include <chrono>
#include <memory>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "service/io/unique_id.h"
#include "service/report/log.h"
#include "service/run/run_job.h"

namespace loudmill {
namespace {

using Clock = std::chrono::steady_clock;

absl::Status Answer(Call& call, const JobKind& kind, Workplace& workplace,
                    Clock::time_point queued_at) {
  const std::unique_ptr<Message> request(kind.request_prototype->New());
  RETURN_IF_ERROR(call.Receive(*request).status());
  return RunJob({.id = NewUniqueId(),
                 .kind = kind,
                 .request = *request,
                 .requester = call,
                 .waited = Clock::now() - queued_at},
                workplace);
}

void Queue(const std::shared_ptr<Call>& call, const JobKind& kind,
           Workplace& workplace) {
  const absl::Status queued = workplace.scheduler.Submit(
      {.client = call->client(),
       .run =
           [call, &kind, &workplace, queued_at = Clock::now()] {
             call->Finish(Answer(*call, kind, workplace, queued_at));
           },
       .is_abandoned = [call] { return !call->CheckWanted().ok(); }});
  if (queued.ok()) return;
  Log(LogLevel::kWarning, "job refused",
      {{"kind", kind.method},
       {"client", call->client()},
       {"error", queued.message()}});
  call->Finish(queued);
}

}  // namespace

Method JobMethod(const JobKind& kind, Workplace& workplace) {
  return {absl::StrCat("/loudmill.v1.Loudmill/", kind.method),
          [&kind, &workplace](const std::shared_ptr<Call>& call) {
            Queue(call, kind, workplace);
          }};
}

}  // namespace loudmill
