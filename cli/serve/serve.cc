#include "cli/serve/serve.h"

#include <chrono>
#include <csignal>
#include <cstdio>
#include <memory>
#include <string>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "cli/client/client.h"
#include "cli/commands/find_profile.h"
#include "cli/serve/read_settings.h"
#include "cli/serve/serve_flags.h"
#include "service/daemon.h"
#include "service/job_kinds.h"
#include "service/telemetry/log.h"

namespace loudmill::cli {
namespace {

LogLevel ReadLogLevel(const Arguments& arguments) {
  const std::string name = arguments.Text(serve::kLogLevel);
  if (name == "debug") return LogLevel::kDebug;
  if (name == "warning") return LogLevel::kWarning;
  return name == "error" ? LogLevel::kError : LogLevel::kInfo;
}

// A slip in the name must stop the daemon, and not fail every file.
absl::Status FindProfiles(Settings& settings) {
  if (settings.watch_profile.empty() && settings.channels.empty())
    return absl::OkStatus();
  ASSIGN_OR_RETURN(const Client client, Client::InProcess(1));
  const auto find = [&](std::string& name,
                        std::optional<std::string>& text) -> absl::Status {
    if (name.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(const FoundProfile found, FindProfile(client, name));
    name = found.request.profile();
    if (found.request.has_profile_text()) text = found.request.profile_text();
    return absl::OkStatus();
  };
  for (ChannelSetting& channel : settings.channels)
    RETURN_IF_ERROR(find(channel.profile, channel.profile_text));
  return find(settings.watch_profile, settings.watch_profile_text);
}

// Scripts wait for this, so it goes out whatever the log's level.
void AnnounceReady(const loudmill::Daemon& daemon, LogFormat format) {
  const std::string event = absl::StrCat("listening on ", daemon.address());
  if (!daemon.metrics_address().empty()) {
    Log(LogLevel::kInfo, "serving metrics",
        {{"address", daemon.metrics_address()}});
  }
  if (!daemon.http_url().empty()) {
    Log(LogLevel::kInfo, "serving the console", {{"url", daemon.http_url()}});
  }
  std::fprintf(stderr, format == LogFormat::kJson ? "{%s}\n" : "%s\n",
               FormatLogEvent(format, event, {}).c_str());
}

// Threads inherit the mask, so this comes before the first of them.
sigset_t BlockStopSignals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  return signals;
}

void Drain(loudmill::Daemon& daemon, const sigset_t& stop_signals) {
  Log(LogLevel::kInfo, "draining");
  daemon.StartDraining();
  const timespec no_wait = {};
  while (!daemon.AwaitIdle(std::chrono::milliseconds(100))) {
    if (sigtimedwait(&stop_signals, nullptr, &no_wait) > 0) {
      Log(LogLevel::kWarning, "cancelling the jobs that are left");
      return;
    }
  }
}

absl::StatusOr<ExitCode> Serve(const Arguments& given) {
  ASSIGN_OR_RETURN(const Arguments arguments,
                   serve::WithEnvironmentAndFile(given));
  ASSIGN_OR_RETURN(Settings settings, serve::ReadSettings(arguments));
  const sigset_t stop_signals = BlockStopSignals();
  // A closed log pipe or a file size limit is an error, not the daemon's end.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  RETURN_IF_ERROR(FindProfiles(settings));
  const LogFormat log_format = arguments.Text(serve::kLogFormat) == "json"
                                   ? LogFormat::kJson
                                   : LogFormat::kText;
  StartLog(log_format, ReadLogLevel(arguments));
  ASSIGN_OR_RETURN(std::unique_ptr<loudmill::Daemon> daemon,
                   loudmill::Daemon::Start(settings, AllJobKinds()));
  AnnounceReady(*daemon, log_format);
  int signal = 0;
  sigwait(&stop_signals, &signal);
  Drain(*daemon, stop_signals);
  daemon.reset();
  Log(LogLevel::kInfo, "stopped");
  return ExitCode::kFine;
}

}  // namespace

Command ServeCommand() {
  return {
      .name = "serve",
      .summary = "Run the gRPC daemon",
      .description =
          "Runs jobs for gRPC clients on a bounded pool of threads, and prints "
          "`listening on HOST:PORT` to standard error when it is ready. "
          "SIGTERM "
          "or SIGINT lets the jobs that it has begun finish; a second one "
          "stops them.\n"
          "Each flag can also be set in the environment (--max-spool is "
          "LOUDMILL_MAX_SPOOL) or in the file of --config. A flag wins over "
          "the "
          "environment, and that over the file.",
      .flags = serve::AllFlags(),
      .examples =
          {{"Serve the files under /srv/media, and store batches.",
            "loudmill serve --media-root /srv/media --state /var/lib/loudmill"},
           {"Join a farm.",
            "loudmill serve --media-root /srv/media --queue "
            "nats://127.0.0.1:4222"}},
      .run = Serve};
}

}  // namespace loudmill::cli
