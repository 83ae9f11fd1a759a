#include "service/daemon.h"

#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "service/io/descriptor.h"
#include "service/rpc/job_method.h"
#include "service/rpc/server.h"
#include "service/run/job_kind.h"
#include "service/run/workplace.h"
#include "service/scheduler/cpu_quota.h"

namespace loudmill {
namespace {

absl::StatusOr<Root> OpenRoot(const Settings& settings,
                              const std::string& folder, std::string flag) {
  if (settings.any_path) return Root::Anywhere();
  if (folder.empty()) return Root::Nowhere(std::move(flag));
  return Root::Beneath(folder, std::move(flag));
}

absl::StatusOr<std::unique_ptr<Workplace>> OpenWorkplace(
    const Settings& settings) {
  ASSIGN_OR_RETURN(Root media_root,
                   OpenRoot(settings, settings.media_root, "--media-root"));
  ASSIGN_OR_RETURN(Root output_root,
                   OpenRoot(settings, settings.output_root, "--output-root"));
  std::string spool_folder = TemporaryFolder();
  if (!settings.state_folder.empty()) {
    spool_folder = settings.state_folder + "/spool";
    RETURN_IF_ERROR(MakeFolders(spool_folder));
  }
  const size_t threads =
      settings.threads > 0 ? settings.threads : DefaultThreadCount();
  return std::unique_ptr<Workplace>(
      new Workplace{.media_root = std::move(media_root),
                    .output_root = std::move(output_root),
                    .upload_limits = {.max_bytes = settings.max_upload_bytes},
                    .spool = Spool(spool_folder, settings.max_spool_bytes),
                    .scheduler = Scheduler(threads, settings.max_queued)});
}

}  // namespace

absl::StatusOr<std::unique_ptr<Daemon>> Daemon::Start(
    const Settings& settings, std::span<const JobKind> kinds) {
  std::unique_ptr<Daemon> daemon(new Daemon);
  ASSIGN_OR_RETURN(daemon->workplace_, OpenWorkplace(settings));
  std::vector<Method> methods;
  for (const JobKind& kind : kinds) {
    methods.push_back(JobMethod(kind, *daemon->workplace_));
  }
  ASSIGN_OR_RETURN(daemon->server_,
                   Server::Start({.listen = settings.listen,
                                  .idle_timeout = settings.idle_timeout},
                                 std::move(methods)));
  daemon->address_ =
      absl::StrCat(settings.listen.substr(0, settings.listen.rfind(':')), ":",
                   daemon->server_->port());
  return daemon;
}

Daemon::Daemon() = default;

Daemon::~Daemon() = default;

std::shared_ptr<grpc::Channel> Daemon::InProcessChannel() {
  return server_->InProcessChannel();
}

void Daemon::StartDraining() {
  server_->SetServing(false);
  workplace_->scheduler.Close();
}

bool Daemon::AwaitIdle(std::chrono::milliseconds timeout) {
  return workplace_->scheduler.AwaitIdle(timeout);
}

}  // namespace loudmill
