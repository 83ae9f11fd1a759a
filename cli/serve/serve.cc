#include "cli/serve/serve.h"

#include <chrono>
#include <csignal>
#include <cstdio>
#include <memory>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "service/daemon.h"
#include "service/job_kinds.h"
#include "service/report/log.h"

namespace loudmill::cli {
namespace {

constexpr Flag kListen = {
    .name = "listen",
    .type = Flag::kText,
    .value = "HOST:PORT",
    .help = "Where to listen; 127.0.0.1:50051 by default. Port 0 picks one."};
constexpr Flag kMediaRoot = {
    .name = "media-root",
    .type = Flag::kFolder,
    .value = "DIR",
    .help = "Lets clients name files under DIR instead of uploading them."};
constexpr Flag kOutputRoot = {
    .name = "output-root",
    .type = Flag::kFolder,
    .value = "DIR",
    .help = "Lets jobs write files under DIR instead of sending them back."};
constexpr Flag kState = {.name = "state",
                         .type = Flag::kFolder,
                         .value = "DIR",
                         .help = "Where the daemon keeps its own files."};
constexpr Flag kJobs = {
    .name = "jobs",
    .type = Flag::kInteger,
    .value = "N",
    .help = "How many jobs run at once; by default one for each core allowed.",
    .min = 1,
    .max = 4096};
constexpr Flag kMaxQueued = {
    .name = "max-queued",
    .type = Flag::kInteger,
    .value = "N",
    .help = "How many calls may wait for a thread; 256 by default."};

absl::StatusOr<Settings> ReadSettings(const Arguments& arguments) {
  Settings settings;
  if (arguments.Has(kListen)) settings.listen = arguments.Text(kListen);
  const size_t colon = settings.listen.rfind(':');
  uint32_t port = 0;
  if (colon == 0 || colon == std::string::npos ||
      !absl::SimpleAtoi(settings.listen.substr(colon + 1), &port) ||
      port > 65535) {
    return UsageError("--listen takes HOST:PORT, such as 127.0.0.1:50051");
  }
  settings.media_root = arguments.Text(kMediaRoot);
  settings.output_root = arguments.Text(kOutputRoot);
  settings.state_folder = arguments.Text(kState);
  settings.threads = arguments.Integer(kJobs).value_or(0);
  settings.max_queued =
      arguments.Integer(kMaxQueued).value_or(settings.max_queued);
  return settings;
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

void Drain(Daemon& daemon, const sigset_t& stop_signals) {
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

absl::StatusOr<ExitCode> Serve(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Settings settings, ReadSettings(arguments));
  const sigset_t stop_signals = BlockStopSignals();
  // A closed log pipe or a file size limit is an error, not the daemon's end.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  StartLog(LogFormat::kText, LogLevel::kInfo);
  ASSIGN_OR_RETURN(std::unique_ptr<Daemon> daemon,
                   Daemon::Start(settings, AllJobKinds()));
  std::fprintf(stderr, "listening on %s\n", daemon->address().c_str());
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
          "Runs jobs for gRPC clients on a bounded pool of threads. Prints "
          "`listening on HOST:PORT` to standard error when it is ready.\n"
          "SIGTERM or SIGINT lets the accepted jobs finish; a second one "
          "cancels them.",
      .flags = {kListen, kMediaRoot, kOutputRoot, kState, kJobs, kMaxQueued},
      .examples = {{"Serve the files under /srv/media.",
                    "loudmill serve --media-root /srv/media"}},
      .run = Serve};
}

}  // namespace loudmill::cli
