#include "service/http/status_pages.h"

#include <civetweb.h>

#include <utility>

#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

int Answer(mg_connection* connection, int code, absl::string_view reason,
           absl::string_view body) {
  const std::string response =
      absl::StrCat("HTTP/1.1 ", code, " ", reason,
                   "\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8"
                   "\r\nConnection: close\r\nContent-Length: ",
                   body.size(), "\r\n\r\n", body);
  mg_write(connection, response.data(), response.size());
  return code;
}

// Answers every request, so the library never looks for a file.
int OnRequest(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const auto& sources = *static_cast<StatusPages::Sources*>(request.user_data);
  const absl::string_view path = absl::NullSafeStringView(request.local_uri);
  if (path == "/metrics")
    return Answer(connection, 200, "OK", sources.metrics());
  if (path != "/healthz") {
    return Answer(connection, 404, "Not Found", "try /metrics or /healthz\n");
  }
  return sources.is_serving()
             ? Answer(connection, 200, "OK", "SERVING\n")
             : Answer(connection, 503, "Service Unavailable", "NOT_SERVING\n");
}

}  // namespace

absl::StatusOr<std::unique_ptr<StatusPages>> StatusPages::Start(
    const std::string& listen, Sources sources) {
  std::unique_ptr<StatusPages> pages(new StatusPages);
  pages->sources_ = std::move(sources);
  mg_callbacks callbacks = {};
  callbacks.begin_request = OnRequest;
  const char* options[] = {
      "listening_ports",    listen.c_str(), "num_threads", "4",
      "request_timeout_ms", "5000",         nullptr};
  pages->server_ = mg_start(&callbacks, &pages->sources_, options);
  if (pages->server_ != nullptr) return pages;
  return absl::UnavailableError(
      absl::StrCat("cannot listen on ", listen,
                   ": it is in use, or not an address of this machine"));
}

StatusPages::~StatusPages() {
  if (server_ != nullptr) mg_stop(server_);
}

int StatusPages::port() const {
  mg_server_port port = {};
  mg_get_server_ports(server_, 1, &port);
  return port.port;
}

}  // namespace loudmill
