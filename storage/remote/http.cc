#include "storage/remote/http.h"

#include <arpa/inet.h>
#include <sys/socket.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "storage/io_wait.h"
#include "storage/remote/curl.h"

namespace loudmill {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;
using std::chrono::seconds;

constexpr int kMaxRedirects = 5;
constexpr milliseconds kFirstPause(100);
constexpr seconds kLongestPause(30);
constexpr seconds kRetryTime(60);  // From the first failure.
constexpr int64_t kStallSeconds = 30;

bool IsTransientStatus(int status) {
  return status == 408 || status == 429 || (status >= 500 && status != 501);
}

absl::Status StatusOfCurl(CURLcode code) {
  const char* text = Curl().easy_strerror(code);
  switch (code) {
    case CURLE_OK:
      return absl::OkStatus();
    case CURLE_PEER_FAILED_VERIFICATION:
    case CURLE_SSL_CACERT_BADFILE:
      return absl::PermissionDeniedError(text);
    case CURLE_URL_MALFORMAT:
    case CURLE_UNSUPPORTED_PROTOCOL:
      return absl::InvalidArgumentError(text);
    default:
      return absl::UnavailableError(text);
  }
}

absl::Status MetadataError() {
  return absl::PermissionDeniedError(
      "the host has a link-local address, or a cloud's metadata address");
}

// The multi handles that no client has. Each keeps its connections open.
class ConnectionPool {
 public:
  static ConnectionPool& Shared() {
    static auto* const pool = new ConnectionPool;
    return *pool;
  }

  CURLM* Take() {
    const std::lock_guard lock(mutex_);
    if (idle_.empty()) return Curl().multi_init();
    CURLM* multi = idle_.back();
    idle_.pop_back();
    return multi;
  }

  void PutBack(CURLM* multi) {
    constexpr size_t kMostIdle = 16;
    const std::lock_guard lock(mutex_);
    if (idle_.size() < kMostIdle) return idle_.push_back(multi);
    Curl().multi_cleanup(multi);
  }

 private:
  std::mutex mutex_;
  std::vector<CURLM*> idle_;
};

class CurlTransfer final : public HttpTransfer {
 public:
  CurlTransfer(HttpRequest request, CURLM* multi, std::set<CurlTransfer*>& all)
      : request_(std::move(request)), multi_(multi), all_(all) {
    all_.insert(this);
    Begin();
  }

  ~CurlTransfer() override {
    Detach();
    all_.erase(this);
  }

  bool is_done() const override { return is_done_; }
  const absl::Status& status() const override { return status_; }
  HttpResponse& response() override { return response_; }

  void RetryIfDue() {
    if (!is_done_ && easy_ == nullptr && Clock::now() >= retry_time_) Begin();
  }

  void OnTryEnded(CURLcode code) {
    Detach();
    status_.Update(StatusOfCurl(code));
    if (status_.ok() && IsRedirect()) {
      status_ = At("redirected", FollowRedirect());
      if (status_.ok()) return Begin();
    } else if (IsWorthRetrying()) {
      return ScheduleRetry();
    }
    is_done_ = true;
  }

 private:
  template <typename Value>
  void Set(CURLoption option, Value value) {
    Curl().easy_setopt(easy_, option, value);
  }

  void Begin() {
    response_ = {.url = request_.url};
    sent_bytes_ = 0;
    status_ = Attach();
    is_done_ = !status_.ok();
  }

  absl::Status Attach() {
    const Url& url = request_.url;
    // A proxy would hide the address from OpenSocket().
    sockaddr_in ip = {};
    ip.sin_family = AF_INET;
    const bool is_ipv4 = inet_aton(url.host.c_str(), &ip.sin_addr) != 0;
    if (is_ipv4 && IsMetadataAddress(reinterpret_cast<sockaddr&>(ip))) {
      return MetadataError();
    }
    if (url.host.empty())
      return absl::InvalidArgumentError("the URL has no host");
    RETURN_IF_ERROR(ListHeaders());
    easy_ = Curl().easy_init();
    if (easy_ == nullptr) return absl::ResourceExhaustedError("out of memory");
    Set(CURLOPT_URL, url.ToString().c_str());
    Set(CURLOPT_PATH_AS_IS, 1L);
    Set(CURLOPT_PROTOCOLS_STR, "http,https");
    // libcurl would take even this machine's own address to $http_proxy.
    if (url.host == "localhost" || url.host == "[::1]" ||
        (is_ipv4 && ntohl(ip.sin_addr.s_addr) >> 24 == 127)) {
      Set(CURLOPT_PROXY, "");
    }
    SetConnectionOptions();
    SetRequestOptions();
    Curl().multi_add_handle(multi_, easy_);
    return absl::OkStatus();
  }

  absl::Status ListHeaders() {
    Curl().slist_free_all(std::exchange(headers_, nullptr));
    for (const std::string& header : request_.headers) {
      if (header.find_first_of("\r\n") != header.npos) {
        return absl::InvalidArgumentError("a header holds a line break");
      }
      headers_ = Curl().slist_append(headers_, header.c_str());
    }
    return absl::OkStatus();
  }

  void SetConnectionOptions() {
    Set(CURLOPT_PRIVATE, this);
    Set(CURLOPT_NOSIGNAL, 1L);
    Set(CURLOPT_CONNECTTIMEOUT, 10L);
    Set(CURLOPT_LOW_SPEED_LIMIT, 1L);
    Set(CURLOPT_LOW_SPEED_TIME, kStallSeconds);
    Set(CURLOPT_TIMEOUT_MS, request_.timeout.count());
    Set(CURLOPT_BUFFERSIZE, 64L << 10);
    Set(CURLOPT_SUPPRESS_CONNECT_HEADERS, 1L);
    Set(CURLOPT_OPENSOCKETFUNCTION, OpenSocket);
    Set(CURLOPT_OPENSOCKETDATA, this);
    for (const char* name : {"SSL_CERT_FILE", "AWS_CA_BUNDLE"}) {
      const char* file = std::getenv(name);
      if (file != nullptr && *file != '\0') Set(CURLOPT_CAINFO, file);
    }
  }

  void SetRequestOptions() {
    Set(CURLOPT_USERAGENT, "loudmill");
    Set(CURLOPT_HTTPHEADER, headers_);
    Set(CURLOPT_HEADERFUNCTION, OnHeader);
    Set(CURLOPT_HEADERDATA, this);
    Set(CURLOPT_WRITEFUNCTION, OnBody);
    Set(CURLOPT_WRITEDATA, this);
    if (request_.method == "PUT" || request_.method == "POST") {
      Set(CURLOPT_UPLOAD, 1L);
      Set(CURLOPT_INFILESIZE_LARGE,
          static_cast<curl_off_t>(request_.body.count));
      Set(CURLOPT_READFUNCTION, ReadBody);
      Set(CURLOPT_READDATA, this);
    }
    Set(CURLOPT_NOBODY, request_.method == "HEAD" ? 1L : 0L);
    Set(CURLOPT_CUSTOMREQUEST, request_.method.c_str());
    if (const auto& signing = request_.signing) {
      Set(CURLOPT_AWS_SIGV4,
          absl::StrCat("aws:amz:", signing->region, ":s3").c_str());
      Set(CURLOPT_USERNAME, signing->key_id.c_str());
      Set(CURLOPT_PASSWORD, signing->secret.c_str());
    }
  }

  void Detach() {
    if (easy_ != nullptr) {
      Curl().multi_remove_handle(multi_, easy_);
      Curl().easy_cleanup(std::exchange(easy_, nullptr));
    }
    Curl().slist_free_all(std::exchange(headers_, nullptr));
  }

  bool IsRedirect() const {
    return request_.redirects != nullptr && response_.status / 100 == 3 &&
           response_.headers.contains("location");
  }

  absl::Status FollowRedirect() {
    if (++redirects_ > kMaxRedirects) {
      return absl::InvalidArgumentError("too many times");
    }
    ASSIGN_OR_RETURN(
        const std::string next,
        ResolveUrl(request_.url.ToString(), response_.Header("location")));
    ASSIGN_OR_RETURN(request_.url, ParseUrl(next));
    if (!absl::StartsWith(request_.url.scheme, "http")) {
      return absl::PermissionDeniedError("the URL is not one of HTTP");
    }
    return request_.redirects->Check(request_.url);
  }

  bool IsWorthRetrying() const {
    if (retries_ >= request_.max_retries ||
        (retries_ > 0 && Clock::now() > first_failure_time_ + kRetryTime)) {
      return false;
    }
    if (status_.ok()) {
      return IsTransientStatus(response_.status) ||
             (request_.is_transient != nullptr &&
              request_.is_transient(response_));
    }
    return absl::IsUnavailable(status_) &&
           !(request_.keeps_partial_body && has_body_);
  }

  // At random, so that those who were throttled do not return together.
  void ScheduleRetry() {
    if (retries_ == 0) first_failure_time_ = Clock::now();
    milliseconds pause = kFirstPause * (1 << std::min(retries_++, 10)) *
                         (50 + arc4random_uniform(51)) / 100;
    if (int asked = 0;
        absl::SimpleAtoi(response_.Header("retry-after"), &asked)) {
      pause = std::max<milliseconds>(pause, seconds(asked));
    }
    retry_time_ = Clock::now() + std::min<milliseconds>(pause, kLongestPause);
    response_ = {};
    has_body_ = false;
  }

  static curl_socket_t OpenSocket(void* self, curlsocktype /*purpose*/,
                                  curl_sockaddr* to) {
    if (IsMetadataAddress(to->addr)) {
      static_cast<CurlTransfer*>(self)->status_.Update(MetadataError());
      return CURL_SOCKET_BAD;
    }
    return socket(to->family, to->socktype | SOCK_CLOEXEC, to->protocol);
  }

  static size_t OnHeader(char* data, size_t /*one*/, size_t count, void* self) {
    CurlTransfer& it = *static_cast<CurlTransfer*>(self);
    const absl::string_view line = absl::StripAsciiWhitespace({data, count});
    if (line.empty()) {
      int64_t status = 0;
      Curl().easy_getinfo(it.easy_, CURLINFO_RESPONSE_CODE, &status);
      if (status >= 200) it.response_.status = static_cast<int>(status);
    } else if (it.response_.headers.size() < 256) {
      const std::pair<absl::string_view, absl::string_view> parts =
          absl::StrSplit(line, absl::MaxSplits(':', 1));
      it.response_.headers[absl::AsciiStrToLower(parts.first)] =
          std::string(absl::StripAsciiWhitespace(parts.second));
    }
    return count;
  }

  static size_t OnBody(char* data, size_t /*one*/, size_t count, void* self) {
    CurlTransfer& it = *static_cast<CurlTransfer*>(self);
    // An error's page may be longer than the few bytes that were asked for.
    const size_t most = std::max<size_t>(it.request_.max_body_bytes, 1 << 20);
    if (it.response_.body.size() + count > most) {
      it.status_ = absl::OutOfRangeError("the server's answer is too long");
      return 0;
    }
    it.has_body_ = it.response_.is_success();
    it.response_.body.append(data, count);
    return count;
  }

  static size_t ReadBody(char* data, size_t /*one*/, size_t count, void* self) {
    CurlTransfer& it = *static_cast<CurlTransfer*>(self);
    const HttpRequest::Body& body = it.request_.body;
    count = std::min(count, body.count - it.sent_bytes_);
    if (count == 0) return 0;
    it.status_ =
        body.source->ReadExactly(body.offset + it.sent_bytes_,
                                 {reinterpret_cast<uint8_t*>(data), count});
    it.sent_bytes_ += count;
    return it.status_.ok() ? count : CURL_READFUNC_ABORT;
  }

  HttpRequest request_;
  CURLM* const multi_;
  std::set<CurlTransfer*>& all_;
  CURL* easy_ = nullptr;  // Null between tries.
  curl_slist* headers_ = nullptr;
  HttpResponse response_;
  absl::Status status_;
  uint64_t sent_bytes_ = 0;
  bool has_body_ = false;  // Of a success.
  bool is_done_ = false;
  int redirects_ = 0;
  int retries_ = 0;
  Clock::time_point first_failure_time_;
  Clock::time_point retry_time_;
};

class CurlClient final : public HttpClient {
 public:
  CurlClient(CURLM* multi, CheckWanted check_wanted)
      : multi_(multi), check_wanted_(std::move(check_wanted)) {}
  ~CurlClient() override { ConnectionPool::Shared().PutBack(multi_); }

  std::unique_ptr<HttpTransfer> Start(HttpRequest request) override {
    return std::make_unique<CurlTransfer>(std::move(request), multi_,
                                          transfers_);
  }

  absl::Status Await(absl::FunctionRef<bool()> is_ready) override {
    Advance();
    absl::Status wanted;
    if (is_ready()) return wanted;
    AwaitIo([&](milliseconds timeout) {
      Curl().multi_poll(multi_, nullptr, 0, static_cast<int>(timeout.count()),
                        nullptr);
      Advance();
      if (check_wanted_) wanted = check_wanted_();
      return !wanted.ok() || is_ready();
    });
    return wanted;
  }

 private:
  void Advance() {
    if (transfers_.empty()) return;
    for (CurlTransfer* transfer : transfers_) transfer->RetryIfDue();
    int count = 0;
    Curl().multi_perform(multi_, &count);
    while (const CURLMsg* news = Curl().multi_info_read(multi_, &count)) {
      CurlTransfer* transfer = nullptr;
      Curl().easy_getinfo(news->easy_handle, CURLINFO_PRIVATE, &transfer);
      transfer->OnTryEnded(news->data.result);
    }
  }

  CURLM* const multi_;
  const CheckWanted check_wanted_;
  std::set<CurlTransfer*> transfers_;
};

}  // namespace

std::string HttpResponse::Header(const std::string& name) const {
  const auto found = headers.find(name);
  return found == headers.end() ? "" : found->second;
}

absl::StatusOr<std::unique_ptr<HttpClient>> HttpClient::Create(
    CheckWanted check_wanted) {
  RETURN_IF_ERROR(LoadCurl());
  CURLM* multi = ConnectionPool::Shared().Take();
  if (multi == nullptr)
    return absl::ResourceExhaustedError("libcurl has no room");
  return std::make_unique<CurlClient>(multi, std::move(check_wanted));
}

absl::StatusOr<HttpResponse> HttpClient::Send(HttpRequest request) {
  const std::unique_ptr<HttpTransfer> transfer = Start(std::move(request));
  RETURN_IF_ERROR(Await([&] { return transfer->is_done(); }));
  RETURN_IF_ERROR(transfer->status());
  return std::move(transfer->response());
}

absl::Status StatusOfResponse(const HttpResponse& response) {
  if (response.is_success()) return absl::OkStatus();
  const int status = response.status;
  const std::string text = absl::StrCat("the server answers HTTP ", status);
  if (status == 401 || status == 403) return absl::PermissionDeniedError(text);
  if (status == 404 || status == 410) return absl::NotFoundError(text);
  if (status == 507) return absl::ResourceExhaustedError(text);
  return IsTransientStatus(status) ? absl::UnavailableError(text)
                                   : absl::InvalidArgumentError(text);
}

}  // namespace loudmill
