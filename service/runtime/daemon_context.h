#ifndef SERVICE_RUNTIME_DAEMON_CONTEXT_H_
#define SERVICE_RUNTIME_DAEMON_CONTEXT_H_

#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include "media/job_context.h"
#include "service/runtime/job.h"
#include "service/runtime/workplace.h"
#include "storage/uploads.h"

namespace loudmill {

// The world as a job sees it inside the daemon.
class DaemonContext final : public JobContext {
 public:
  DaemonContext(const Job& job, Workplace& workplace);

  absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const MediaInput& input) override;
  absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(
      const Destination& destination, const MediaInput& input) override;
  std::unique_ptr<ScratchFile> CreateScratch() override;
  void ReportProgress(absl::string_view stage,
                      std::optional<double> fraction) override;
  absl::Status CheckWanted() override { return job_.requester.CheckWanted(); }
  IdleThreads& idle_threads() override { return workplace_.scheduler; }

  // Sends one of the job's responses.
  absl::Status Send(const Message& response);

 private:
  absl::StatusOr<std::optional<UploadChunk>> ReceiveChunk();
  absl::Status Download(ByteSource& file, uint32_t file_index);

  const Job& job_;
  Workplace& workplace_;
  std::optional<UploadChunk> first_chunk_;
  Uploads uploads_;

  std::mutex send_mutex_;
  std::chrono::steady_clock::time_point next_progress_;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_DAEMON_CONTEXT_H_
