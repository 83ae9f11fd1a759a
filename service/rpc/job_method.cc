#include "service/rpc/job_method.h"

#include <memory>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "service/rpc/queued_method.h"
#include "service/runtime/run_job.h"
#include "storage/unique_id.h"

namespace loudmill {

Method JobMethod(const JobKind& kind, Workplace& workplace) {
  return QueuedMethod(
      absl::StrCat("Loudmill/", kind.method),
      kind.is_live ? workplace.live_pool : workplace.scheduler,
      workplace.metrics,
      [&kind, &workplace](Call& call, std::chrono::duration<double> waited) {
        const std::unique_ptr<Message> request(kind.request_prototype->New());
        RETURN_IF_ERROR(call.Receive(*request).status());
        return RunJob({.id = NewUniqueId(),
                       .kind = kind,
                       .request = *request,
                       .requester = call,
                       .waited = waited},
                      workplace);
      });
}

}  // namespace loudmill
