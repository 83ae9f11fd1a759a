#include "service/settings.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "service/rpc/address.h"
#include "storage/remote/allow_list.h"

namespace loudmill {
namespace {

absl::Status Require(bool holds, absl::string_view otherwise) {
  return holds ? absl::OkStatus() : absl::InvalidArgumentError(otherwise);
}

bool AsksForCredentials(const Settings& settings) {
  return !settings.client_ca_file.empty() || !settings.tokens_file.empty();
}

absl::Status CheckAddress(const Settings& settings, absl::string_view flag,
                          absl::string_view address) {
  if (address.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(
      Require(PortOf(address).has_value(),
              absl::StrCat(flag, " takes HOST:PORT, such as 127.0.0.1:50051")));
  return Require(
      IsLoopback(address) || AsksForCredentials(settings) || settings.insecure,
      absl::StrCat(
          flag, " ", address,
          " is open to other machines, so it needs --tls-cert and "
          "--tls-key with --client-ca or --tokens, or else --insecure"));
}

absl::Status CheckSecurity(const Settings& settings) {
  const bool has_tls = !settings.tls_certificate_file.empty();
  RETURN_IF_ERROR(Require(has_tls != settings.tls_key_file.empty(),
                          "--tls-cert and --tls-key go together"));
  RETURN_IF_ERROR(
      Require(has_tls || !AsksForCredentials(settings),
              "--client-ca and --tokens need --tls-cert and --tls-key"));
  RETURN_IF_ERROR(CheckAddress(settings, "--listen", settings.listen));
  RETURN_IF_ERROR(
      CheckAddress(settings, "--http-listen", settings.http_listen));
  return CheckAddress(settings, "--metrics-listen", settings.metrics_listen);
}

absl::Status CheckUrls(const Settings& settings) {
  RETURN_IF_ERROR(
      UrlAllowList::Under(settings.allowed_urls, "--allow-url").status());
  RETURN_IF_ERROR(
      UrlAllowList::Under(settings.allowed_output_urls, "--allow-output-url")
          .status());
  return Require(
      settings.s3_endpoint.empty() ||
          (absl::StartsWith(settings.s3_endpoint, "http") &&
           ParseUrl(settings.s3_endpoint).ok()),
      "--s3-endpoint takes a URL, such as https://minio.example:9000");
}

absl::Status CheckFarm(const Settings& settings) {
  for (const absl::string_view url : absl::StrSplit(settings.queue_urls, ',')) {
    RETURN_IF_ERROR(
        Require(settings.queue_urls.empty() || absl::StartsWith(url, "nats://"),
                "--queue takes nats://HOST:PORT, or several with commas"));
  }
  RETURN_IF_ERROR(
      Require(settings.watch_folder.empty() == settings.watch_profile.empty(),
              "--watch and --watch-profile go together"));
  RETURN_IF_ERROR(Require(
      !settings.watch_fixes ||
          (!settings.watch_folder.empty() && !settings.output_root.empty()),
      "--watch-fix needs --watch, and an --output-root that holds it"));
  const bool stores_jobs =
      !settings.state_folder.empty() || !settings.queue_urls.empty();
  RETURN_IF_ERROR(Require(settings.channels.empty() || stores_jobs,
                          "--channel needs --state or --queue"));
  RETURN_IF_ERROR(Require(
      (settings.webhooks.empty() && settings.allowed_webhooks.empty()) ||
          (stores_jobs && !settings.webhook_secret_file.empty()),
      "--webhook and --allow-webhook need --webhook-secret, and --state or "
      "--queue"));
  return Require(
      settings.watch_folder.empty() ||
          (stores_jobs && !settings.media_root.empty()),
      "--watch needs a --media-root that holds it, and --state or --queue");
}

}  // namespace

absl::Status CheckSettings(const Settings& settings) {
  RETURN_IF_ERROR(CheckSecurity(settings));
  RETURN_IF_ERROR(CheckUrls(settings));
  return CheckFarm(settings);
}

}  // namespace loudmill
