#ifndef SERVICE_RUN_DAEMON_CONTEXT_H_
#define SERVICE_RUN_DAEMON_CONTEXT_H_

#include <memory>
#include <optional>

#include "service/io/uploads.h"
#include "service/jobs/job_context.h"
#include "service/run/job.h"
#include "service/run/workplace.h"

namespace loudmill {

// The world as a job sees it inside the daemon.
class DaemonContext final : public JobContext {
 public:
  DaemonContext(const Job& job, Workplace& workplace);

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const v1::Media& media) override;
  absl::Status CheckWanted() override { return job_.requester.CheckWanted(); }
  IdleThreads& idle_threads() override { return workplace_.scheduler; }

 private:
  absl::StatusOr<std::optional<UploadChunk>> ReceiveChunk();

  const Job& job_;
  Workplace& workplace_;
  std::optional<UploadChunk> first_chunk_;
  Uploads uploads_;
};

}  // namespace loudmill

#endif  // SERVICE_RUN_DAEMON_CONTEXT_H_
