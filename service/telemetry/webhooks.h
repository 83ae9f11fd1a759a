// Tells other systems what has happened, by HTTP POST.

#ifndef SERVICE_TELEMETRY_WEBHOOKS_H_
#define SERVICE_TELEMETRY_WEBHOOKS_H_

#include <chrono>
#include <condition_variable>
#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "proto/webhook.pb.h"
#include "storage/remote/allow_list.h"
#include "storage/remote/http.h"

namespace loudmill {

// Requests are signed as Standard Webhooks has it. Each URL gets its events in
// order, and holds up neither another URL nor whoever posts. Any thread may
// call.
class Webhooks {
 public:
  struct Options {
    std::vector<std::string> urls = {};     // They get every event.
    std::vector<std::string> allowed = {};  // Prefixes of clients' own URLs.
    std::string secret_file = {};
  };

  static absl::StatusOr<std::unique_ptr<Webhooks>> Start(
      const Options& options);

  // Gives what is waiting a last moment to go out.
  ~Webhooks();

  // Whether a client may name `url`. It may name none.
  absl::Status CheckUrl(const std::string& url) const;

  bool has_audience(const std::string& own_url) const {
    return !urls_.empty() || !own_url.empty();
  }

  // To the daemon's URLs, and to `own_url` unless that is empty. An event that
  // may be posted twice needs the same `id` each time.
  void Post(const v1::WebhookEvent& event, const std::string& own_url,
            const std::string& id = "");

 private:
  using Clock = std::chrono::steady_clock;

  struct Delivery {
    std::string id;
    std::string body;
  };

  struct Endpoint {
    std::deque<Delivery> waiting;  // The first may be under way.
    int failures = 0;              // Of the first.
    Clock::time_point next_try;
    std::unique_ptr<MemorySource> body;
    std::unique_ptr<HttpTransfer> transfer;
  };

  explicit Webhooks(UrlAllowList allowed) : allowed_(std::move(allowed)) {}

  void Deliver();
  bool Advance();
  void Begin(const std::string& url, Endpoint& endpoint);
  static void End(const std::string& url, Endpoint& endpoint);

  const UrlAllowList allowed_;
  std::vector<std::string> urls_;
  std::string key_;
  std::unique_ptr<HttpClient> client_;

  std::mutex mutex_;
  std::condition_variable posted_;
  std::map<std::string, Endpoint> endpoints_;  // By URL.
  Clock::time_point stop_time_ = Clock::time_point::max();
  std::thread thread_;
};

}  // namespace loudmill

#endif  // SERVICE_TELEMETRY_WEBHOOKS_H_
