#include "service/daemon.h"

#include <malloc.h>

#include <algorithm>
#include <atomic>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/append.h"
#include "audio/status.h"
#include "service/channels/channels_service.h"
#include "service/channels/station.h"
#include "service/farm/job_news.h"
#include "service/farm/queue/nats_queue.h"
#include "service/farm/queue/sqlite_queue.h"
#include "service/farm/reconciler.h"
#include "service/farm/store/database.h"
#include "service/farm/store/nats_store.h"
#include "service/farm/store/sqlite_store.h"
#include "service/farm/watch_folder.h"
#include "service/farm/worker.h"
#include "service/http/http_server.h"
#include "service/http/site.h"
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
        settings.webhook_secret_file,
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

// Where jobs and channels are kept. Both have a Store on the same keys.
struct Backend {
  std::unique_ptr<Store> store;
  std::unique_ptr<Queue> queue;
  Station::Parts station;
};

// On NATS with --queue, else on SQLite with --state, else all null.
absl::StatusOr<Backend> OpenBackend(const Settings& settings) {
  Backend backend;
  Station::Parts& station = backend.station;
  if (!settings.queue_urls.empty()) {
    ASSIGN_OR_RETURN(
        const auto jetstream,
        JetStream::Connect({settings.queue_urls, settings.queue_ca_file,
                            settings.queue_replicas}));
    ASSIGN_OR_RETURN(backend.store, OpenNatsStore(jetstream));
    ASSIGN_OR_RETURN(backend.queue, OpenNatsQueue(jetstream, settings.lease));
    ASSIGN_OR_RETURN(station.store, OpenNatsStore(jetstream));
    station.history = OpenNatsHistory(jetstream, settings.channel_retention);
    station.lease = settings.lease;
  } else if (!settings.state_folder.empty()) {
    ASSIGN_OR_RETURN(const std::shared_ptr<Database> database,
                     Database::Open(settings.state_folder));
    backend.store = OpenSqliteStore(database);
    ASSIGN_OR_RETURN(backend.queue, OpenSqliteQueue(database));
    station.store = OpenSqliteStore(database);
    station.history = OpenSqliteHistory(database, settings.channel_retention);
  }
  return backend;
}

std::vector<v1::Channel> ChannelsOf(const Settings& settings) {
  std::vector<v1::Channel> channels;
  for (const ChannelSetting& setting : settings.channels) {
    v1::Channel& channel = channels.emplace_back();
    channel.set_name(setting.name);
    channel.set_source(setting.source);
    channel.set_service(setting.service);
    channel.set_profile(setting.profile);
    if (setting.profile_text) channel.set_profile_text(*setting.profile_text);
  }
  return channels;
}

std::string WithPort(const std::string& address, int port) {
  return absl::StrCat(HostOf(address), ":", port);
}

class RunningDaemon final : public Daemon {
 public:
  explicit RunningDaemon(Settings settings) : settings_(std::move(settings)) {}

  absl::Status Open(std::span<const JobKind> kinds) {
    ASSIGN_OR_RETURN(runtime_, OpenRuntime(settings_));
    ASSIGN_OR_RETURN(
        webhooks_,
        Webhooks::Start({settings_.webhooks, settings_.allowed_webhooks,
                         settings_.webhook_secret_file}));
    RETURN_IF_ERROR(OpenStores(kinds));
    RETURN_IF_ERROR(StartServer(kinds));
    if (!settings_.listen.empty()) {
      // By itself glibc keeps all that a burst of uploads has ever taken.
      trimmer_.emplace(std::chrono::seconds(2),
                       [](PeriodicTask&) { malloc_trim(0); });
    }
    if (!settings_.metrics_listen.empty()) {
      ASSIGN_OR_RETURN(pages_, HttpServer::Start(
                                   {.listen = settings_.metrics_listen},
                                   StatusPages([this] { return MetricsText(); },
                                               [this] { return !draining_; })));
    }
    return farm_ == nullptr ? absl::OkStatus() : StartFarming();
  }

  std::string address() const override {
    return WithPort(settings_.listen, server_->port());
  }

  std::string metrics_address() const override {
    return pages_ ? WithPort(settings_.metrics_listen, pages_->port()) : "";
  }

  std::string http_url() const override {
    if (site_ == nullptr) return "";
    return (settings_.tls_key_file.empty() ? "http://" : "https://") +
           WithPort(settings_.http_listen, site_->port());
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
    // Each waits for its calls, which may be queued behind the other's.
    std::jthread other;
    if (site_) other = std::jthread([this] { site_.reset(); });
    server_.reset();
  }

 private:
  absl::Status OpenStores(std::span<const JobKind> kinds) {
    ASSIGN_OR_RETURN(Backend backend, OpenBackend(settings_));
    if (backend.store == nullptr) return absl::OkStatus();
    farm_.reset(new Farm{.ledger = Ledger(std::move(backend.store)),
                         .queue = std::move(backend.queue),
                         .kinds = StoredKinds(kinds),
                         .runtime = *runtime_,
                         .webhooks = *webhooks_,
                         .max_attempts = settings_.max_attempts,
                         .lease = settings_.lease});
    if (!settings_.webhook_secret_file.empty())
      job_news_.emplace(farm_->ledger, *webhooks_);
    ASSIGN_OR_RETURN(
        station_, Station::Open(std::move(backend.station),
                                ChannelsOf(settings_), *webhooks_, *runtime_));
    return absl::OkStatus();
  }

  absl::Status StartSite(const std::vector<Method>& methods,
                         const Access& access, size_t max_jobs) {
    // For pages, and for calls that are no jobs.
    constexpr size_t kFurtherConnections = 512;
    ASSIGN_OR_RETURN(TlsContext tls, MakeTlsContext(access));
    ASSIGN_OR_RETURN(
        site_,
        HttpServer::Start(
            {.listen = settings_.http_listen,
             .tls = std::move(tls),
             .idle_timeout = absl::ToChronoMilliseconds(settings_.idle_timeout),
             .max_connections = max_jobs + kFurtherConnections},
            Site(methods, access, settings_.http_hosts)));
    return absl::OkStatus();
  }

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
    Append(
        methods,
        channels_service_.emplace(station_.get(), runtime_->metrics).Methods());
    const size_t max_jobs = runtime_->scheduler.threads() +
                            settings_.max_live_streams + settings_.max_queued;
    if (!settings_.http_listen.empty())
      RETURN_IF_ERROR(StartSite(methods, access, max_jobs));
    ASSIGN_OR_RETURN(
        server_,
        Server::Start(
            {.listen = settings_.listen,
             .access = std::move(access),
             .idle_timeout = absl::ToChronoMilliseconds(settings_.idle_timeout),
             .max_connection_age =
                 absl::ToChronoMilliseconds(settings_.max_connection_age),
             .max_jobs = max_jobs},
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
    if (channels_service_) gauges.channels = channels_service_->Gauges();
    return runtime_->metrics.ToText(gauges);
  }

  // Each uses only those above it.
  const Settings settings_;
  std::atomic<bool> draining_ = false;
  ErrorChangeLog expiry_errors_{"cannot erase old jobs"};
  std::unique_ptr<Runtime> runtime_;
  std::unique_ptr<Webhooks> webhooks_;
  std::unique_ptr<Farm> farm_;
  std::optional<JobNews> job_news_;
  std::unique_ptr<Station> station_;
  std::optional<ChannelsService> channels_service_;
  std::optional<JobsService> jobs_service_;
  std::unique_ptr<Server> server_;
  std::unique_ptr<HttpServer> site_;
  std::unique_ptr<HttpServer> pages_;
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
