#ifndef SERVICE_SETTINGS_H_
#define SERVICE_SETTINGS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "audio/limits.h"

namespace loudmill {

struct ChannelSetting {
  std::string name = {};
  std::string source = {};
  std::string profile = {};
  std::optional<std::string> profile_text = {};  // If it is not built in.
  std::string service = {};
};

// How a daemon runs. `loudmill serve --help` explains each.
struct Settings {
  std::string listen = "127.0.0.1:50051";  // If empty, there is no socket.
  std::string metrics_listen = {};
  std::string http_listen = {};
  std::vector<std::string> http_hosts = {};

  std::string media_root = {};
  std::string output_root = {};
  std::string state_folder = {};
  std::vector<std::string> allowed_urls = {};         // Prefixes, to read.
  std::vector<std::string> allowed_output_urls = {};  // Prefixes, to write.
  std::string s3_endpoint = {};
  std::string s3_region = {};
  std::string s3_credentials_file = {};
  bool any_path =
      false;  // Lifts the roots and the prefixes, for the user's own process.

  size_t threads = 0;  // 0 is DefaultThreadCount().
  size_t max_queued = 256;
  size_t max_live_streams = 64;
  uint64_t max_upload_bytes = uint64_t{256} << 30;
  uint64_t max_spool_bytes = uint64_t{64} << 30;
  absl::Duration idle_timeout = absl::Seconds(60);
  absl::Duration max_connection_age = absl::Minutes(10);
  InputLimits input_limits = {};  // A request may lower them.

  std::string queue_urls = {};
  std::string queue_ca_file = {};
  int queue_replicas = 1;
  uint32_t max_attempts = 3;
  absl::Duration lease = absl::Seconds(30);
  absl::Duration retention = absl::Hours(7 * 24);

  std::string watch_folder = {};
  std::string watch_profile = {};
  std::optional<std::string> watch_profile_text = {};  // If not built in.
  absl::Duration watch_settle_time = absl::Seconds(10);
  bool watch_fixes = false;

  std::vector<ChannelSetting> channels = {};
  absl::Duration channel_retention = absl::Hours(90 * 24);

  std::vector<std::string> webhooks = {};
  std::vector<std::string> allowed_webhooks = {};  // Prefixes.
  std::string webhook_secret_file = {};

  std::string tls_certificate_file = {};
  std::string tls_key_file = {};
  std::string client_ca_file = {};
  std::string tokens_file = {};
  bool insecure = false;
};

// INVALID_ARGUMENT, naming the flags, for settings that do not go together or
// that would open the daemon to strangers.
absl::Status CheckSettings(const Settings& settings);

}  // namespace loudmill

#endif  // SERVICE_SETTINGS_H_
