#include "cli/serve/read_settings.h"

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "audio/url.h"
#include "cli/client/flag_values.h"
#include "cli/flags/spelling.h"
#include "cli/serve/serve_flags.h"

namespace loudmill::cli::serve {
namespace {

absl::Status UsageErrorAt(absl::string_view place, const absl::Status& status) {
  return status.ok() ? status : UsageError(At(place, status).message());
}

absl::Status ReadLine(absl::string_view line, const Arguments& given,
                      Arguments& arguments) {
  const auto [name, value] = SplitAssignment(line);
  std::vector<std::string> names;
  for (const Flag& flag : AllFlags()) {
    names.emplace_back(flag.name);
    if (flag.name != name) continue;
    return given.AllTexts(flag).empty() ? arguments.Set(flag, value)
                                        : absl::OkStatus();
  }
  // The line itself is not quoted: it may hold a password.
  return UsageError("not a setting" + DidYouMean(name, names));
}

// Copies the flags that were given, and keeps the first mistake.
class Reader {
 public:
  explicit Reader(const Arguments& arguments) : arguments_(arguments) {}

  const absl::Status& status() const { return status_; }

  void Text(const Flag& flag, std::string& text) {
    if (arguments_.Has(flag)) text = arguments_.Text(flag);
  }

  // Given several times, or with commas.
  void List(const Flag& flag, std::vector<std::string>& items) {
    for (const std::string& list : arguments_.AllTexts(flag)) {
      for (const absl::string_view item :
           absl::StrSplit(list, ',', absl::SkipWhitespace())) {
        items.emplace_back(absl::StripAsciiWhitespace(item));
      }
    }
  }

  void Channels(const Flag& flag, std::vector<ChannelSetting>& channels) {
    for (const std::string& text : arguments_.AllTexts(flag)) {
      const std::vector<std::string> words =
          absl::StrSplit(text, absl::ByAnyChar(" \t"), absl::SkipEmpty());
      // A name may have spaces, as the URL tells where it ends.
      const auto source = std::ranges::find_if(words, IsUrl);
      if (source == words.begin() || words.end() - source < 2) {
        // It is not quoted: it may hold a passphrase.
        status_.Update(UsageError(
            "--channel takes a name, a URL, a profile and perhaps a service, "
            "such as \"news udp://239.1.1.1:5000 atsc-a85\""));
        continue;
      }
      channels.push_back(
          {.name = absl::StrJoin(words.begin(), source, " "),
           .source = source[0],
           .profile = source[1],
           .service = absl::StrJoin(source + 2, words.end(), " ")});
    }
  }

  template <typename Integer>
  void Count(const Flag& flag, Integer& count) {
    if (arguments_.Has(flag))
      count = static_cast<Integer>(*arguments_.Integer(flag));
  }

  void Size(const Flag& flag, uint64_t& bytes) {
    if (!arguments_.Has(flag)) return;
    const std::optional<uint64_t> size = ParseSize(arguments_.Text(flag));
    if (!size) Refuse(flag, "bytes, such as 4096, 500M or 2T");
    bytes = size.value_or(0);
  }

  void Time(const Flag& flag, absl::Duration& time) {
    if (!arguments_.Has(flag)) return;
    const std::string text = arguments_.Text(flag);
    const bool parsed = absl::ParseDuration(text, &time) ||
                        absl::ParseDuration(text + "s", &time);
    if (!parsed || time < absl::Milliseconds(100) ||
        time > absl::Hours(1'000'000)) {
      Refuse(flag, "a time of at least 0.1s, such as 30s, 5m or 48h");
    }
  }

 private:
  void Refuse(const Flag& flag, absl::string_view wanted) {
    status_.Update(
        UsageError(absl::StrCat("--", flag.name, " takes ", wanted, ", not \"",
                                arguments_.Text(flag), "\"")));
  }

  const Arguments& arguments_;
  absl::Status status_;
};

}  // namespace

absl::StatusOr<Arguments> WithEnvironmentAndFile(Arguments arguments) {
  for (const Flag& flag : AllFlags()) {
    const std::string variable =
        "LOUDMILL_" +
        absl::AsciiStrToUpper(absl::StrReplaceAll(flag.name, {{"-", "_"}}));
    const char* value = std::getenv(variable.c_str());
    if (value == nullptr || *value == '\0') continue;
    RETURN_IF_ERROR(UsageErrorAt(variable, arguments.SetDefault(flag, value)));
  }
  if (!arguments.Has(kConfig)) return arguments;
  const std::string path = arguments.Text(kConfig);
  ASSIGN_OR_RETURN(const std::string text,
                   ReadFileOfFlag(kConfig, path, Comments::kHashLines));
  const Arguments given = arguments;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#') continue;
    RETURN_IF_ERROR(UsageErrorAt(absl::StrCat(path, ", line ", number),
                                 ReadLine(line, given, arguments)));
  }
  return arguments;
}

absl::StatusOr<Settings> ReadSettings(const Arguments& arguments) {
  Settings settings;
  Reader read(arguments);
  read.Text(kListen, settings.listen);
  read.Text(kMetricsListen, settings.metrics_listen);
  read.Text(kMediaRoot, settings.media_root);
  read.Text(kOutputRoot, settings.output_root);
  read.List(kAllowUrl, settings.allowed_urls);
  read.List(kAllowOutputUrl, settings.allowed_output_urls);
  read.Text(kS3Endpoint, settings.s3_endpoint);
  read.Text(kS3Region, settings.s3_region);
  read.Text(kS3Credentials, settings.s3_credentials_file);
  read.Text(kState, settings.state_folder);
  read.Count(kJobs, settings.threads);
  read.Count(kMaxQueued, settings.max_queued);
  read.Count(kMaxLiveStreams, settings.max_live_streams);
  read.Size(kMaxUpload, settings.max_upload_bytes);
  read.Size(kMaxSpool, settings.max_spool_bytes);
  read.Time(kIdleTimeout, settings.idle_timeout);
  read.Time(kMaxConnectionAge, settings.max_connection_age);
  read.Text(kQueue, settings.queue_urls);
  read.Text(kQueueCa, settings.queue_ca_file);
  read.Count(kQueueReplicas, settings.queue_replicas);
  read.Count(kMaxAttempts, settings.max_attempts);
  read.Time(kLease, settings.lease);
  read.Time(kRetention, settings.retention);
  read.Text(kWatch, settings.watch_folder);
  read.Text(kWatchProfile, settings.watch_profile);
  settings.watch_fixes = arguments.Has(kWatchFix);
  read.Time(kWatchSettle, settings.watch_settle_time);
  read.Text(kHttpListen, settings.http_listen);
  read.List(kHttpHost, settings.http_hosts);
  read.Channels(kChannel, settings.channels);
  read.Time(kChannelRetention, settings.channel_retention);
  settings.webhooks = arguments.AllTexts(kWebhook);
  read.List(kAllowWebhook, settings.allowed_webhooks);
  read.Text(kWebhookSecret, settings.webhook_secret_file);
  read.Text(kTlsCert, settings.tls_certificate_file);
  read.Text(kTlsKey, settings.tls_key_file);
  read.Text(kClientCa, settings.client_ca_file);
  read.Text(kTokens, settings.tokens_file);
  settings.insecure = arguments.Has(kInsecure);
  RETURN_IF_ERROR(read.status());
  ASSIGN_OR_RETURN(settings.input_limits, ReadLimits(arguments));
  if (const absl::Status checked = CheckSettings(settings); !checked.ok()) {
    return UsageError(checked.message());
  }
  return settings;
}

}  // namespace loudmill::cli::serve
