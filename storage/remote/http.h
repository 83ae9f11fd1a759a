#ifndef STORAGE_REMOTE_HTTP_H_
#define STORAGE_REMOTE_HTTP_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "audio/url.h"
#include "storage/remote/allow_list.h"

namespace loudmill {

// Fails once nobody wants the answer, as JobContext::CheckWanted() does.
using CheckWanted = std::function<absl::Status()>;

struct HttpResponse {
  int status = 0;  // 0 until the headers are whole.
  std::map<std::string, std::string> headers = {};  // Names in lower case.
  std::string body = {};
  Url url = {};  // Where redirects led.

  bool is_success() const { return status / 100 == 2; }
  std::string Header(const std::string& name) const;  // Empty if it is absent.
};

struct HttpRequest {
  // For AWS Signature Version 4.
  struct Signing {
    std::string region;
    std::string key_id;
    std::string secret;
  };

  // `count` bytes of `source`, which must outlive the transfer.
  struct Body {
    ByteSource* source = nullptr;
    uint64_t offset = 0;
    uint64_t count = 0;
  };

  std::string method = "GET";
  Url url = {};  // The caller has checked it against its allow-list.
  std::vector<std::string> headers = {};  // "Name: value".
  Body body = {};
  std::optional<Signing> signing = {};
  // Where a redirect may lead. If null, a redirect is the response.
  const UrlAllowList* redirects = nullptr;
  // After 408, 429, 5xx or a broken connection, with growing pauses.
  int max_retries = 6;
  // Tells further responses that are worth another try.
  bool (*is_transient)(const HttpResponse&) = nullptr;
  // If so, a body that breaks off is not asked for again, but left as it is.
  bool keeps_partial_body = false;
  size_t max_body_bytes = 16 << 20;  // Of the response, held at a time.
  // For one try; 0 is none. One that stalls for 30 s always ends.
  std::chrono::milliseconds timeout = {};
};

// One request under way, with its redirects and retries.
class HttpTransfer {
 public:
  virtual ~HttpTransfer() = default;  // Breaks it off.

  virtual bool is_done() const = 0;
  // Once it is done: why there is no whole response. An HTTP error is one.
  virtual const absl::Status& status() const = 0;
  // What has arrived. The caller may take the body of a success away.
  virtual HttpResponse& response() = 0;
};

// Runs transfers side by side on its caller's thread, while that is in Await().
// For one thread at a time. Its connections go to a later client. No error
// quotes a URL.
class HttpClient {
 public:
  static absl::StatusOr<std::unique_ptr<HttpClient>> Create(
      CheckWanted check_wanted);
  virtual ~HttpClient() = default;

  // The transfer must not outlive the client.
  virtual std::unique_ptr<HttpTransfer> Start(HttpRequest request) = 0;

  virtual absl::Status Await(absl::FunctionRef<bool()> is_ready) = 0;

  // The whole response, whatever its status.
  absl::StatusOr<HttpResponse> Send(HttpRequest request);
};

// OK for 2xx, and otherwise the nearest canonical code.
absl::Status StatusOfResponse(const HttpResponse& response);

}  // namespace loudmill

#endif  // STORAGE_REMOTE_HTTP_H_
