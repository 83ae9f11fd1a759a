#ifndef CLI_SERVE_SERVE_FLAGS_H_
#define CLI_SERVE_SERVE_FLAGS_H_

#include <vector>

#include "cli/client/flag_values.h"
#include "cli/flags/flag.h"

namespace loudmill::cli::serve {

inline constexpr Flag kListen = {.name = "listen",
                                 .type = Flag::kText,
                                 .value = "HOST:PORT",
                                 .help =
                                     "Where to listen; 127.0.0.1:50051 by "
                                     "default. Port 0 picks a free one."};
inline constexpr Flag kMediaRoot = {
    .name = "media-root",
    .type = Flag::kFolder,
    .value = "DIR",
    .help = "Let clients name files under DIR instead of uploading them."};
inline constexpr Flag kOutputRoot = {
    .name = "output-root",
    .type = Flag::kFolder,
    .value = "DIR",
    .help = "Let jobs write files under DIR instead of sending them back."};
inline constexpr Flag kAllowUrl = {
    .name = "allow-url",
    .type = Flag::kText,
    .value = "PREFIX",
    .help =
        "Let jobs read URLs under these prefixes, such as "
        "s3://media/in,https://cdn.example. By default they read none."};
inline constexpr Flag kAllowOutputUrl = {
    .name = "allow-output-url",
    .type = Flag::kText,
    .value = "PREFIX",
    .help = "Let jobs write to URLs under these prefixes."};
inline constexpr Flag kS3Endpoint = {.name = "s3-endpoint",
                                     .type = Flag::kText,
                                     .value = "URL",
                                     .help =
                                         "The server behind s3://. The default "
                                         "is AWS_ENDPOINT_URL, or Amazon's."};
inline constexpr Flag kS3Region = {
    .name = "s3-region",
    .type = Flag::kText,
    .value = "NAME",
    .help = "Its region. The default is AWS_REGION, or us-east-1."};
inline constexpr Flag kS3Credentials = {
    .name = "s3-credentials",
    .type = Flag::kFile,
    .value = "FILE",
    .help =
        "Sign with the keys in this file, written as ~/.aws/credentials is, "
        "and not with AWS_ACCESS_KEY_ID."};
inline constexpr Flag kState = {
    .name = "state",
    .type = Flag::kFolder,
    .value = "DIR",
    .help = "Keep the spool here, and without --queue the job database too."};
inline constexpr Flag kJobs = {
    .name = "jobs",
    .type = Flag::kInteger,
    .value = "N",
    .help =
        "How many jobs run at once. The default is the number of cores, or the "
        "container's CPU quota.",
    .min = 1,
    .max = 4096};
inline constexpr Flag kConfig = {
    .name = "config",
    .type = Flag::kFile,
    .value = "FILE",
    .help =
        "Read settings from lines of `name = value`, named as these flags."};
inline constexpr Flag kMaxQueued = {
    .name = "max-queued",
    .type = Flag::kInteger,
    .value = "N",
    .help = "How many calls may wait for a thread; 256 by default."};
inline constexpr Flag kMaxLiveStreams = {
    .name = "max-live-streams",
    .type = Flag::kInteger,
    .value = "N",
    .help = "How many live streams may be metered at once; 64 by default.",
    .min = 1,
    .max = 4096};
inline constexpr Flag kMaxUpload = {
    .name = "max-upload",
    .type = Flag::kText,
    .value = "SIZE",
    .help = "The most that one call may upload; 256G by default."};
inline constexpr Flag kMaxSpool = {
    .name = "max-spool",
    .type = Flag::kText,
    .value = "SIZE",
    .help =
        "The most that all jobs together may spool to disk; 64G by default."};
inline constexpr Flag kIdleTimeout = {
    .name = "idle-timeout",
    .type = Flag::kText,
    .value = "TIME",
    .help =
        "End a call whose client keeps it waiting this long; 60s by default."};
inline constexpr Flag kMaxConnectionAge = {
    .name = "max-connection-age",
    .type = Flag::kText,
    .value = "TIME",
    .help =
        "Ask a client for a new connection after this long, so that a balancer "
        "can spread the load; 10m by default."};
inline constexpr Flag kQueue = {
    .name = "queue",
    .type = Flag::kText,
    .value = "URL",
    .help =
        "Share stored jobs with other daemons through NATS JetStream at "
        "nats://HOST:PORT. Separate a cluster's servers with commas."};
inline constexpr Flag kQueueCa = {
    .name = "queue-ca",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Reach NATS by TLS, and trust the authorities in this PEM file."};
inline constexpr Flag kQueueReplicas = {
    .name = "queue-replicas",
    .type = Flag::kInteger,
    .value = "N",
    .help =
        "How many NATS servers keep the jobs, if this daemon is the first; 1 "
        "by default.",
    .min = 1,
    .max = 5};
inline constexpr Flag kMaxAttempts = {
    .name = "max-attempts",
    .type = Flag::kInteger,
    .value = "N",
    .help = "How many times a stored job may be started; 3 by default.",
    .min = 1,
    .max = 100};
inline constexpr Flag kLease = {
    .name = "lease",
    .type = Flag::kText,
    .value = "TIME",
    .help = "Take a silent worker for dead after this long; 30s by default."};
inline constexpr Flag kRetention = {
    .name = "retention",
    .type = Flag::kText,
    .value = "TIME",
    .help = "Keep a stored job this long after it has ended; 168h by default."};
inline constexpr Flag kWatch = {
    .name = "watch",
    .type = Flag::kFolder,
    .value = "DIR",
    .help =
        "Check each file that is put in DIR, under --media-root, and move it "
        "to DIR/passed or DIR/failed with its report."};
inline constexpr Flag kWatchProfile = {
    .name = "watch-profile",
    .type = Flag::kText,
    .value = "NAME",
    .help =
        "The profile that --watch checks against, or the path of your own."};
inline constexpr Flag kWatchFix = {
    .name = "watch-fix",
    .help =
        "Also fix each watched file that fails, into DIR/fixed, which must be "
        "under --output-root."};
inline constexpr Flag kWatchSettle = {
    .name = "watch-settle",
    .type = Flag::kText,
    .value = "TIME",
    .help =
        "Take a watched file once it has not changed for this long; 10s by "
        "default."};
inline constexpr Flag kTlsCert = {
    .name = "tls-cert",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Serve by TLS with this PEM certificate chain."};
inline constexpr Flag kTlsKey = {.name = "tls-key",
                                 .type = Flag::kFile,
                                 .value = "FILE",
                                 .help = "The private key of --tls-cert."};
inline constexpr Flag kClientCa = {.name = "client-ca",
                                   .type = Flag::kFile,
                                   .value = "FILE",
                                   .help =
                                       "Admit clients with a certificate from "
                                       "the authorities in this PEM file."};
inline constexpr Flag kTokens = {.name = "tokens",
                                 .type = Flag::kFile,
                                 .value = "FILE",
                                 .help =
                                     "Admit clients with a bearer token from "
                                     "this file's lines of `NAME TOKEN`."};
inline constexpr Flag kInsecure = {
    .name = "insecure",
    .help = "Listen beyond loopback although clients need no credentials."};
inline constexpr Flag kMetricsListen = {
    .name = "metrics-listen",
    .type = Flag::kText,
    .value = "IP:PORT",
    .help = "Serve /metrics for Prometheus, and /healthz, by plain HTTP."};
inline constexpr Flag kHttpListen = {
    .name = "http-listen",
    .type = Flag::kText,
    .value = "HOST:PORT",
    .help =
        "Serve the console and the API as JSON here, with the credentials and "
        "TLS of --listen."};
inline constexpr Flag kHttpHost = {
    .name = "http-host",
    .type = Flag::kText,
    .value = "NAME",
    .help =
        "Names by which browsers may reach that port without TLS, besides "
        "localhost and addresses."};
inline constexpr Flag kChannel = {
    .name = "channel",
    .type = Flag::kText,
    .value = "SPEC",
    .help =
        "Watch a channel day and night: \"NAME SOURCE PROFILE [SERVICE]\". "
        "Give it once for each."};
inline constexpr Flag kChannelRetention = {
    .name = "channel-retention",
    .type = Flag::kText,
    .value = "TIME",
    .help =
        "How long channels' history is kept; for 90 days, or 2160h by "
        "default."};
inline constexpr Flag kWebhook = {.name = "webhook",
                                  .type = Flag::kText,
                                  .value = "URL",
                                  .help =
                                      "Post alarms, breaks, and stored jobs "
                                      "and batches that end, to this URL."};
inline constexpr Flag kAllowWebhook = {
    .name = "allow-webhook",
    .type = Flag::kText,
    .value = "PREFIX",
    .help =
        "Let a channel or a batch name a webhook of its own under these "
        "prefixes."};
inline constexpr Flag kWebhookSecret = {
    .name = "webhook-secret",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Sign what is posted with the secret in this file."};
inline constexpr Flag kLogFormat = {
    .name = "log-format",
    .type = Flag::kChoice,
    .value = "FORMAT",
    .help = "How the log is written; text by default.",
    .choices = "text|json"};
inline constexpr Flag kLogLevel = {
    .name = "log-level",
    .type = Flag::kChoice,
    .value = "LEVEL",
    .help = "The least that is logged; info by default.",
    .choices = "debug|info|warning|error"};

inline std::vector<Flag> AllFlags() {
  return {kListen,
          kMediaRoot,
          kOutputRoot,
          kAllowUrl,
          kAllowOutputUrl,
          kS3Endpoint,
          kS3Region,
          kS3Credentials,
          kState,
          kJobs,
          kConfig,
          kMaxQueued,
          kMaxLiveStreams,
          kMaxUpload,
          kMaxSpool,
          kIdleTimeout,
          kMaxConnectionAge,
          kLimitFlag,
          kQueue,
          kQueueCa,
          kQueueReplicas,
          kMaxAttempts,
          kLease,
          kRetention,
          kWatch,
          kWatchProfile,
          kWatchFix,
          kWatchSettle,
          kTlsCert,
          kTlsKey,
          kClientCa,
          kTokens,
          kInsecure,
          kMetricsListen,
          kHttpListen,
          kHttpHost,
          kChannel,
          kChannelRetention,
          kWebhook,
          kAllowWebhook,
          kWebhookSecret,
          kLogFormat,
          kLogLevel};
}

}  // namespace loudmill::cli::serve

#endif  // CLI_SERVE_SERVE_FLAGS_H_
