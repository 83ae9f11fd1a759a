#include "service/local_service.h"

#include <cstdint>
#include <limits>

#include "absl/time/time.h"
#include "audio/status.h"
#include "service/daemon.h"
#include "service/job_kinds.h"

namespace loudmill {

absl::StatusOr<std::shared_ptr<grpc::Channel>> StartLocalService(
    size_t threads, const InputLimits& limits) {
  constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();
  const Settings settings = {.listen = "",
                             .any_path = true,
                             .threads = threads,
                             .max_queued = kNoLimit,
                             .max_upload_bytes = kNoLimit,
                             .max_spool_bytes = kNoLimit,
                             .idle_timeout = absl::Hours(24 * 365 * 100),
                             .input_limits = limits};
  struct Running {
    std::unique_ptr<Daemon> daemon;
    std::shared_ptr<grpc::Channel> channel;  // Goes first.
  };
  const auto running = std::make_shared<Running>();
  ASSIGN_OR_RETURN(running->daemon, Daemon::Start(settings, AllJobKinds()));
  running->channel = running->daemon->InProcessChannel();
  return std::shared_ptr<grpc::Channel>(running, running->channel.get());
}

}  // namespace loudmill
