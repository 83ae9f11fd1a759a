#include "service/http/site.h"

#include <arpa/inet.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "service/http/embedded_files.h"
#include "service/http/gateway.h"
#include "service/http/openapi.h"
#include "service/http/routes.h"
#include "service/rpc/address.h"
#include "service/telemetry/log.h"

namespace loudmill {
namespace {

// The console loads nothing from elsewhere, and no other page may frame it.
constexpr char kConsolePolicy[] =
    "Content-Security-Policy: default-src 'none'; script-src 'self'; "
    "style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'";

constexpr std::pair<absl::string_view, const char*> kConsoleTypes[] = {
    {".html", "text/html; charset=utf-8"},
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"}};

std::string WithoutPort(absl::string_view authority) {
  return absl::AsciiStrToLower(PortOf(authority) ? HostOf(authority)
                                                 : authority);
}

bool IsAddress(const std::string& host) {
  in_addr numbers = {};
  return (host.starts_with('[') && host.ends_with(']')) ||
         inet_pton(AF_INET, host.c_str(), &numbers) == 1;
}

class Router {
 public:
  Router(const std::vector<Method>& methods, Access access,
         std::vector<std::string> host_names)
      : access_(std::move(access)), host_names_(std::move(host_names)) {
    for (std::string& name : host_names_) name = WithoutPort(name);
    for (const Method& method : methods) {
      const auto* descriptor =
          google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(
              absl::StrReplaceAll(method.path.substr(1), {{"/", "."}}));
      if (descriptor == nullptr) continue;
      rpcs_[Route(*descriptor).path] = {method, descriptor};
      rpc_names_.push_back(descriptor->full_name());
    }
  }

  void operator()(Exchange& exchange) const {
    absl::Status status = CheckHost(exchange);
    if (status.ok()) {
      status = absl::StartsWith(exchange.path(), "/v1/") ? Call(exchange)
                                                         : ServeFile(exchange);
    }
    if (status.ok()) return;
    if (!absl::IsNotFound(status)) {
      Log(LogLevel::kWarning, "call refused",
          {{"method", exchange.path()}, {"error", status.message()}});
    }
    AnswerError(exchange, status);
  }

 private:
  struct Rpc {
    Method method;
    const google::protobuf::MethodDescriptor* descriptor;
  };

  bool IsOwnName(const std::string& host) const {
    return std::ranges::count(host_names_, host) > 0;
  }

  // Another site can point its own name at this address, and is then its own
  // origin. Only the name gives it away.
  absl::Status CheckHost(const Exchange& exchange) const {
    const std::string host = WithoutPort(exchange.Header("Host"));
    if (exchange.connection().uses_tls() || host == "localhost" ||
        IsAddress(host) || IsOwnName(host)) {
      return absl::OkStatus();
    }
    return absl::PermissionDeniedError(
        "this daemon does not go by that name; see --http-host");
  }

  // A browser says which page sends a request, and other clients say nothing.
  absl::Status CheckOrigin(const Exchange& exchange) const {
    const std::string origin = exchange.Header("Origin");
    const std::string site = exchange.Header("Sec-Fetch-Site");
    const std::string own =
        absl::StrCat(exchange.connection().uses_tls() ? "https://" : "http://",
                     exchange.Header("Host"));
    // A proxy in front may have taken off the TLS.
    absl::string_view proxy = origin;
    const bool is_by_proxy = absl::ConsumePrefix(&proxy, "https://") &&
                             IsOwnName(WithoutPort(proxy));
    if ((origin.empty() || absl::EqualsIgnoreCase(origin, own) ||
         is_by_proxy) &&
        (site.empty() || site == "same-origin" || site == "none")) {
      return absl::OkStatus();
    }
    return absl::PermissionDeniedError(
        "a page of another site may not call this daemon");
  }

  absl::Status Call(Exchange& exchange) const {
    RETURN_IF_ERROR(CheckOrigin(exchange));
    ASSIGN_OR_RETURN(const std::string client,
                     access_.Identify(exchange.Header("Authorization"),
                                      exchange.connection().CertifiedName()));
    const auto found = rpcs_.find(exchange.path());
    if (found == rpcs_.end())
      return absl::NotFoundError("no such method; /openapi.json lists them");
    const auto& [method, descriptor] = found->second;
    const Route route(*descriptor);
    const std::string& verb = exchange.method();
    // `curl -T` sends PUT, and unlike --data-binary needs no memory for it.
    if (verb == "POST" || (verb == "GET" && route.only_reads) ||
        (verb == "PUT" && route.takes_upload)) {
      CallOverHttp(method, *descriptor, client, exchange);
    } else {
      AnswerError(exchange,
                  absl::InvalidArgumentError("this method takes POST"), 405);
    }
    return absl::OkStatus();
  }

  // These are the same in every copy of the binary, and need no credentials.
  absl::Status ServeFile(Exchange& exchange) const {
    const absl::string_view name =
        exchange.path() == "/" ? "index.html"
                               : absl::StripPrefix(exchange.path(), "/");
    if (name == "openapi.json") {
      exchange.Answer({200, "application/json"}, DescribeApi(rpc_names_));
      return absl::OkStatus();
    }
    const std::optional<absl::string_view> file = EmbeddedFile(name);
    for (const auto& [extension, type] : kConsoleTypes) {
      if (!file || !absl::EndsWith(name, extension)) continue;
      exchange.Answer({200, type, {kConsolePolicy}}, *file);
      return absl::OkStatus();
    }
    return absl::NotFoundError("no such page; try / or /openapi.json");
  }

  Access access_;
  std::vector<std::string> host_names_;
  std::map<std::string, Rpc> rpcs_;  // By path.
  std::vector<std::string> rpc_names_;
};

}  // namespace

HttpServer::Handler Site(const std::vector<Method>& methods, Access access,
                         std::vector<std::string> host_names) {
  return Router(methods, std::move(access), std::move(host_names));
}

}  // namespace loudmill
