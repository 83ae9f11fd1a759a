#include "service/telemetry/webhooks.h"

#include <openssl/hmac.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/http/json.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"
#include "storage/descriptor.h"
#include "storage/encoding.h"
#include "storage/unique_id.h"

namespace loudmill {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr size_t kLeastSecretBytes = 16;
constexpr size_t kMostUrlBytes = 2000;
constexpr size_t kMostEndpoints = 256;
constexpr size_t kMostWaiting = 10'000;  // For each.
constexpr seconds kTimeout(10);
// Pauses double from 1 s up to 256 s, for about an hour in all.
constexpr int kMostTries = 22;
constexpr int kMostDoublings = 8;
constexpr seconds kLastMoment(2);
constexpr milliseconds kLookPeriod(50);

absl::StatusOr<std::string> ReadKey(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text,
                   ReadUnicodeFile(path, Comments::kHashLines));
  absl::string_view secret = absl::StripAsciiWhitespace(text);
  std::string key(secret);
  const bool is_valid = !absl::ConsumePrefix(&secret, "whsec_") ||
                        absl::Base64Unescape(secret, &key);
  if (is_valid && key.size() >= kLeastSecretBytes &&
      !absl::StrContains(secret, '\n')) {
    return key;
  }
  return At(path, absl::InvalidArgumentError(
                      "a secret is one line of at least 16 characters, or "
                      "whsec_ and Base64"));
}

std::string Signature(const std::string& key, const std::string& content) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> mac = {};
  unsigned int size = 0;
  HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
       AsBytes(content).data(), content.size(), mac.data(), &size);
  return "v1," + absl::Base64Escape(std::string(mac.data(), mac.data() + size));
}

absl::Status CheckHttp(const std::string& url) {
  ASSIGN_OR_RETURN(const Url parsed, ParseUrl(url));
  if (absl::StartsWith(parsed.scheme, "http") && url.size() <= kMostUrlBytes)
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      "a webhook is an http:// or https:// URL of at most 2000 characters");
}

// The path of a webhook is often its secret.
void LogFor(const std::string& url, LogLevel level, absl::string_view event,
            absl::string_view why) {
  Log(level, event,
      {{"host", ParseUrl(url).value_or(Url()).host}, {"error", why}});
}

}  // namespace

absl::StatusOr<std::unique_ptr<Webhooks>> Webhooks::Start(
    const Options& options) {
  ASSIGN_OR_RETURN(UrlAllowList allowed,
                   UrlAllowList::Under(options.allowed, "--allow-webhook"));
  std::unique_ptr<Webhooks> webhooks(new Webhooks(std::move(allowed)));
  if (options.urls.empty() && options.allowed.empty()) return webhooks;
  for (const std::string& url : options.urls)
    RETURN_IF_ERROR(At("--webhook", CheckHttp(url)));
  webhooks->urls_ = options.urls;
  ASSIGN_OR_RETURN(webhooks->key_, ReadKey(options.secret_file));
  ASSIGN_OR_RETURN(webhooks->client_, HttpClient::Create(nullptr));
  ASSIGN_OR_RETURN(webhooks->thread_,
                   StartThread([self = webhooks.get()] { self->Deliver(); }));
  return webhooks;
}

Webhooks::~Webhooks() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    stop_time_ = Clock::now() + kLastMoment;
  }
  posted_.notify_all();
  thread_.join();
  for (const auto& [url, endpoint] : endpoints_)
    LogFor(url, LogLevel::kError, "webhook events lost", "the daemon stops");
}

absl::Status Webhooks::CheckUrl(const std::string& url) const {
  if (url.empty()) return absl::OkStatus();
  RETURN_IF_ERROR(CheckHttp(url));
  return At("webhook_url", allowed_.Check(url));
}

void Webhooks::Post(const v1::WebhookEvent& event, const std::string& own_url,
                    const std::string& id) {
  std::vector<std::string> urls = urls_;
  // Another daemon may have accepted it, under other settings.
  if (const absl::Status allowed = CheckUrl(own_url); !allowed.ok()) {
    LogFor(own_url, LogLevel::kError, "webhook event lost", allowed.message());
  } else if (!own_url.empty() && std::ranges::count(urls, own_url) == 0) {
    urls.push_back(own_url);
  }
  if (urls.empty()) return;
  const Delivery delivery = {id.empty() ? NewUniqueId() : id,
                             ToJsonLine(event)};
  const std::lock_guard lock(mutex_);
  for (const std::string& url : urls) {
    const bool has_place = url != own_url || endpoints_.contains(url) ||
                           endpoints_.size() < kMostEndpoints;
    if (has_place && endpoints_[url].waiting.size() < kMostWaiting) {
      endpoints_[url].waiting.push_back(delivery);
    } else {
      LogFor(url, LogLevel::kError, "webhook event lost", "too many wait");
    }
  }
  posted_.notify_all();
}

void Webhooks::Deliver() {
  std::unique_lock lock(mutex_);
  while (true) {
    const bool is_busy = Advance();
    const bool is_stopping = stop_time_ != Clock::time_point::max();
    if (is_stopping && (!is_busy || Clock::now() > stop_time_)) return;
    if (!is_busy) {
      posted_.wait_for(lock, endpoints_.empty() ? kTimeout : kLookPeriod);
      continue;
    }
    std::vector<HttpTransfer*> transfers;
    for (const auto& [url, endpoint] : endpoints_) {
      if (endpoint.transfer) transfers.push_back(endpoint.transfer.get());
    }
    lock.unlock();
    const Clock::time_point next_look = Clock::now() + kLookPeriod;
    client_
        ->Await([&] {
          return Clock::now() > next_look ||
                 std::ranges::any_of(transfers, &HttpTransfer::is_done);
        })
        .IgnoreError();  // Nothing can cancel it.
    lock.lock();
  }
}

// Returns whether a request is under way.
bool Webhooks::Advance() {
  bool is_busy = false;
  for (auto& [url, endpoint] : endpoints_) {
    if (endpoint.transfer && endpoint.transfer->is_done()) End(url, endpoint);
    if (!endpoint.transfer && !endpoint.waiting.empty() &&
        Clock::now() >= endpoint.next_try) {
      Begin(url, endpoint);
    }
    is_busy |= endpoint.transfer != nullptr;
  }
  std::erase_if(endpoints_,
                [](const auto& one) { return one.second.waiting.empty(); });
  return is_busy;
}

void Webhooks::Begin(const std::string& url, Endpoint& endpoint) {
  const auto& [id, body] = endpoint.waiting.front();
  const int64_t time = absl::ToUnixSeconds(absl::Now());
  endpoint.body = std::make_unique<MemorySource>(
      std::vector<uint8_t>(body.begin(), body.end()));
  endpoint.transfer = client_->Start(
      {.method = "POST",
       .url = ParseUrl(url).value_or(Url()),
       .headers = {"Content-Type: application/json", "Webhook-Id: " + id,
                   absl::StrCat("Webhook-Timestamp: ", time),
                   "Webhook-Signature: " +
                       Signature(key_, absl::StrCat(id, ".", time, ".", body))},
       .body = {endpoint.body.get(), 0, body.size()},
       .max_retries = 0,
       .max_body_bytes = 1 << 20,
       .timeout = kTimeout});
}

void Webhooks::End(const std::string& url, Endpoint& endpoint) {
  const std::unique_ptr<HttpTransfer> transfer = std::move(endpoint.transfer);
  const int code = transfer->response().status;
  if (code / 100 != 2) {
    const std::string why = code != 0
                                ? absl::StrCat("HTTP ", code)
                                : std::string(transfer->status().message());
    // Other refusals are of this event, and would only hold up the next.
    const bool may_pass =
        code == 0 || code == 408 || code == 429 || code >= 500;
    if (may_pass && ++endpoint.failures < kMostTries) {
      LogFor(url, LogLevel::kWarning, "webhook failed", why);
      endpoint.next_try =
          Clock::now() +
          seconds(1 << std::min(endpoint.failures - 1, kMostDoublings));
      return;
    }
    LogFor(url, LogLevel::kError, "webhook event lost", why);
  }
  endpoint.failures = 0;
  endpoint.waiting.pop_front();
}

}  // namespace loudmill
