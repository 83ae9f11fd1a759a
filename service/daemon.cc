#include "service/daemon.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/farm/queue/nats_queue.h"
#include "service/farm/queue/sqlite_queue.h"
#include "service/farm/reconciler.h"
#include "service/farm/store/database.h"
#include "service/farm/store/nats_store.h"
#include "service/farm/store/sqlite_store.h"
#include "service/farm/watch_folder.h"
#include "service/farm/worker.h"
#include "service/http/status_pages.h"
#include "service/rpc/address.h"
#include "service/rpc/jobs_service.h"
#include "service/rpc/method.h"
#include "service/rpc/server.h"
#include "service/runtime/cpu_quota.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

std::vector<std::string> OwnFiles(const Settings& settings) {
  std::vector<std::string> files;
  if (!settings.state_folder.empty())
    files = Database::FilesIn(settings.state_folder);
  for (const std::string& file :
       {settings.tls_certificate_file, settings.tls_key_file,
        settings.client_ca_file, settings.tokens_file, settings.queue_ca_file,
        S3CredentialsFile(
            {.credentials_file = settings.s3_credentials_file})}) {
    if (!file.empty()) files.push_back(file);
  }
  return files;
}

absl::StatusOr<Root> OpenRoot(const Settings& settings,
                              const std::string& folder, std::string flag) {
  if (settings.any_path) return Root::Anywhere();
  if (folder.empty()) return Root::Nowhere(std::move(flag));
  ASSIGN_OR_RETURN(Root root, Root::Beneath(folder, std::move(flag)));
  for (const std::string& file : OwnFiles(settings)) root.Withhold(file);
  return root;
}

absl::StatusOr<RemoteStorage> OpenRemote(const Settings& settings) {
  RemoteStorage remote = {.s3 = {settings.s3_endpoint, settings.s3_region,
                                 settings.s3_credentials_file}};
  if (settings.any_path) return remote;
  ASSIGN_OR_RETURN(remote.readable,
                   UrlAllowList::Under(settings.allowed_urls, "--allow-url"));
  ASSIGN_OR_RETURN(
      remote.writable,
      UrlAllowList::Under(settings.allowed_output_urls, "--allow-output-url"));
  if (!settings.s3_credentials_file.empty()) {  // A slip must stop the daemon.
    RETURN_IF_ERROR(S3Bucket::Find(remote.s3, "any").status());
  }
  return remote;
}

absl::StatusOr<std::unique_ptr<Runtime>> OpenRuntime(const Settings& settings) {
  ASSIGN_OR_RETURN(Root media_root,
                   OpenRoot(settings, settings.media_root, "--media-root"));
  ASSIGN_OR_RETURN(Root output_root,
                   OpenRoot(settings, settings.output_root, "--output-root"));
  ASSIGN_OR_RETURN(RemoteStorage remote, OpenRemote(settings));
  std::string spool_folder = TemporaryFolder();
  if (!settings.state_folder.empty()) {
    spool_folder = settings.state_folder + "/spool";
    RETURN_IF_ERROR(MakeFolders(spool_folder));
  }
  const size_t threads =
      settings.threads > 0 ? settings.threads : DefaultThreadCount();
  return std::unique_ptr<Runtime>(
      new Runtime{.media_root = std::move(media_root),
                  .output_root = std::move(output_root),
                  .remote = std::move(remote),
                  .upload_limits = {.max_bytes = settings.max_upload_bytes},
                  .input_limits = settings.input_limits,
                  .spool = Spool(spool_folder, settings.max_spool_bytes),
                  .metrics = {},
                  .live_pool = Scheduler(settings.max_live_streams, 0),
                  .scheduler = Scheduler(threads, settings.max_queued)});
}

// On NATS with --queue, else on SQLite with --state, else null.
absl::StatusOr<std::unique_ptr<Farm>> OpenFarm(const Settings& settings,
                                               std::span<const JobKind> kinds,
                                               Runtime& runtime) {
  std::unique_ptr<Store> store;
  std::unique_ptr<Queue> queue;
  if (!settings.queue_urls.empty()) {
    ASSIGN_OR_RETURN(
        const auto jetstream,
        JetStream::Connect({settings.queue_urls, settings.queue_ca_file,
                            settings.queue_replicas}));
    ASSIGN_OR_RETURN(store, OpenNatsStore(jetstream));
    ASSIGN_OR_RETURN(queue, OpenNatsQueue(jetstream, settings.lease));
  } else if (!settings.state_folder.empty()) {
    ASSIGN_OR_RETURN(const std::shared_ptr<Database> database,
                     Database::Open(settings.state_folder));
    store = OpenSqliteStore(database);
    ASSIGN_OR_RETURN(queue, OpenSqliteQueue(database));
  } else {
    return nullptr;
  }
  return std::unique_ptr<Farm>(new Farm{.ledger = Ledger(std::move(store)),
                                        .queue = std::move(queue),
                                        .kinds = StoredKinds(kinds),
                                        .runtime = runtime,
                                        .max_attempts = settings.max_attempts,
                                        .lease = settings.lease});
}

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(HostOf(address), ":", port);
}

class RunningDaemon final : public Daemon {
 public:
  explicit RunningDaemon(Settings settings) : settings_(std::move(settings)) {}

  absl::Status Open(std::span<const JobKind> kinds) {
    ASSIGN_OR_RETURN(runtime_, OpenRuntime(settings_));
    ASSIGN_OR_RETURN(farm_, OpenFarm(settings_, kinds, *runtime_));
    RETURN_IF_ERROR(StartServer(kinds));
    if (!settings_.listen.empty()) {
      // By itself glibc keeps all that a burst of uploads has ever taken.
      trimmer_.emplace(std::chrono::seconds(2),
                       [](PeriodicTask&) { malloc_trim(0); });
    }
    if (!settings_.metrics_listen.empty()) {
      ASSIGN_OR_RETURN(
          pages_,
          StatusPages::Start(settings_.metrics_listen,
                             {.metrics = [this] { return MetricsText(); },
                              .is_serving = [this] { return !draining_; }}));
    }
    return farm_ == nullptr ? absl::OkStatus() : StartFarming();
  }

  std::string address() const override {
    return WithPort(settings_.listen, server_->port());
  }

  std::string metrics_address() const override {
    return pages_ ? WithPort(settings_.metrics_listen, pages_->port()) : "";
  }

  std::shared_ptr<grpc::Channel> InProcessChannel() override {
    return server_->InProcessChannel();
  }

  void StartDraining() override {
    draining_ = true;
    server_->StopServing();
    runtime_->scheduler.Close();
    runtime_->live_pool.Close();
    if (worker_) worker_->StopTaking();
    watch_folder_.reset();
  }

  bool AwaitIdle(std::chrono::milliseconds timeout) override {
    return runtime_->scheduler.AwaitIdle(timeout) &&
           server_->AwaitAnswers(timeout);
  }

  ~RunningDaemon() override {
    // A stored job that waits for a thread cannot give up until calls free one.
    if (worker_) worker_->GiveUp();
    server_.reset();
  }

 private:
  absl::Status StartServer(std::span<const JobKind> kinds) {
    ASSIGN_OR_RETURN(
        Access access,
        Access::Load({.certificate = settings_.tls_certificate_file,
                      .key = settings_.tls_key_file,
                      .client_ca = settings_.client_ca_file,
                      .tokens = settings_.tokens_file}));
    std::vector<Method> methods =
        jobs_service_.emplace(farm_.get(), runtime_->metrics).Methods();
    for (const JobKind& kind : kinds) {
      methods.push_back(JobMethod(kind, *runtime_));
    }
    ASSIGN_OR_RETURN(
        server_,
        Server::Start(
            {.listen = settings_.listen,
             .access = std::move(access),
             .idle_timeout = absl::ToChronoMilliseconds(settings_.idle_timeout),
             .max_connection_age =
                 absl::ToChronoMilliseconds(settings_.max_connection_age),
             .max_jobs = runtime_->scheduler.threads() +
                         settings_.max_live_streams + settings_.max_queued},
            std::move(methods)));
    return absl::OkStatus();
  }

  absl::Status StartFarming() {
    if (!settings_.watch_folder.empty()) {
      ASSIGN_OR_RETURN(
          watch_folder_,
          WatchFolder::Start(
              *farm_, {settings_.watch_folder, settings_.watch_profile,
                       settings_.watch_profile_text,
                       settings_.watch_settle_time, settings_.watch_fixes}));
    }
    worker_.emplace(*farm_);
    reconciler_.emplace(*farm_);
    const absl::Duration period =
        std::min(settings_.retention / 4, absl::Hours(1));
    expirer_.emplace(
        absl::ToChronoNanoseconds(period), [this](PeriodicTask& task) {
          expiry_errors_.Note(
              farm_->ledger.ExpireBefore(absl::Now() - settings_.retention,
                                         [&] { return !task.is_stopping(); }));
        });
    return absl::OkStatus();
  }

  std::string MetricsText() {
    const Scheduler::Load load = runtime_->scheduler.load();
    Metrics::Gauges gauges = {
        .threads = runtime_->scheduler.threads(),
        .running_jobs = load.running,
        .stalled_jobs = load.stalled,
        .queued_jobs = load.queued,
        .live_streams = runtime_->live_pool.load().running,
        .spool_bytes = runtime_->spool.used_bytes()};
    if (farm_ != nullptr) {
      if (const absl::StatusOr<Queue::Depth> depth = farm_->queue->depth();
          depth.ok()) {
        gauges.waiting_stored_jobs = depth->waiting;
        gauges.taken_stored_jobs = depth->taken;
      }
    }
    return runtime_->metrics.ToText(gauges);
  }

  // Each uses only those above it.
  const Settings settings_;
  std::atomic<bool> draining_ = false;
  ErrorChangeLog expiry_errors_{"cannot erase old jobs"};
  std::unique_ptr<Runtime> runtime_;
  std::unique_ptr<Farm> farm_;
  std::optional<JobsService> jobs_service_;
  std::unique_ptr<Server> server_;
  std::unique_ptr<StatusPages> pages_;
  std::unique_ptr<WatchFolder> watch_folder_;
  std::optional<Worker> worker_;
  std::optional<Reconciler> reconciler_;
  std::optional<PeriodicTask> expirer_;
  std::optional<PeriodicTask> trimmer_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Daemon>> Daemon::Start(
    const Settings& settings, std::span<const JobKind> kinds) {
  RETURN_IF_ERROR(CheckSettings(settings));
  auto daemon = std::make_unique<RunningDaemon>(settings);
  RETURN_IF_ERROR(daemon->Open(kinds));
  return daemon;
}

}  // namespace loudmill
