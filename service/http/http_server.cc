#include "service/http/http_server.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "service/rpc/address.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"
#include "storage/live/feed_url.h"

namespace loudmill {
namespace {

using Clock = Connection::Clock;

constexpr Clock::time_point kBusy = Clock::time_point::max();
constexpr int kReapPeriodMs = 200;

void SwitchOn(const Descriptor& socket, int level, int option) {
  const int on = 1;
  setsockopt(socket.number(), level, option, &on, sizeof(on));
}

}  // namespace

struct HttpServer::Client {
  Client(Descriptor socket, const TlsContext& tls)
      : connection(std::move(socket), tls) {}
  ~Client() {
    if (thread.joinable()) thread.join();
  }

  Connection connection;
  std::atomic<Clock::time_point> idle_since = Clock::now();
  std::atomic<bool> is_over = false;
  bool is_evicted = false;
  std::thread thread;
};

HttpServer::HttpServer(Options options, Handler handler)
    : options_(std::move(options)), handler_(std::move(handler)) {}

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(Options options,
                                                              Handler handler) {
  std::unique_ptr<HttpServer> server(
      new HttpServer(std::move(options), std::move(handler)));
  RETURN_IF_ERROR(server->Listen());
  ASSIGN_OR_RETURN(server->acceptor_,
                   StartThread([self = server.get()] { self->Accept(); }));
  return server;
}

HttpServer::~HttpServer() {
  stopping_ = true;
  shutdown(listener_.number(), SHUT_RDWR);
  if (acceptor_.joinable()) acceptor_.join();
  for (const Client& client : clients_) client.connection.Break();
}

absl::Status HttpServer::Listen() {
  const absl::string_view host =
      absl::StripSuffix(absl::StripPrefix(HostOf(options_.listen), "["), "]");
  ASSIGN_OR_RETURN(SocketAddress address,
                   SocketAddress::Resolve(std::string(host),
                                          PortOf(options_.listen).value_or(0)));
  listener_ = Descriptor(socket(address.storage.ss_family,
                                SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
  SwitchOn(listener_, SOL_SOCKET, SO_REUSEADDR);
  if (bind(listener_.number(), address.get(), address.size) != 0 ||
      listen(listener_.number(), SOMAXCONN) != 0) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", options_.listen,
                     ": it is in use, or not an address of this machine"));
  }
  getsockname(listener_.number(), reinterpret_cast<sockaddr*>(&address.storage),
              &address.size);
  // Both families have their port at the same place.
  port_ = ntohs(reinterpret_cast<sockaddr_in&>(address.storage).sin_port);
  return absl::OkStatus();
}

void HttpServer::Accept() {
  while (!stopping_) {
    pollfd watched = {listener_.number(), POLLIN, 0};
    const bool has_caller = poll(&watched, 1, kReapPeriodMs) > 0;
    clients_.remove_if(
        [](const Client& client) { return client.is_over.load(); });
    if (!has_caller || stopping_) continue;
    Descriptor socket(accept4(listener_.number(), nullptr, nullptr,
                              SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket.is_open()) {  // As when there are no descriptors left.
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
      continue;
    }
    if (!MakeRoom()) continue;
    SwitchOn(socket, IPPROTO_TCP, TCP_NODELAY);
    SwitchOn(socket, SOL_SOCKET, SO_KEEPALIVE);
    Client& client = clients_.emplace_back(std::move(socket), options_.tls);
    absl::StatusOr<std::thread> thread = StartThread([this, &client] {
      Serve(client);
      client.is_over = true;
    });
    if (thread.ok()) {
      client.thread = *std::move(thread);
    } else {
      clients_.pop_back();
    }
  }
}

bool HttpServer::MakeRoom() {
  size_t count = 0;
  Client* idlest = nullptr;
  Clock::time_point earliest = kBusy;
  for (Client& client : clients_) {
    if (client.is_evicted) continue;
    ++count;
    if (const Clock::time_point since = client.idle_since; since < earliest) {
      earliest = since;
      idlest = &client;
    }
  }
  if (count < options_.max_connections) return true;
  if (idlest == nullptr) return false;
  idlest->is_evicted = true;
  idlest->connection.Break();
  return true;
}

void HttpServer::Serve(Client& client) const try {
  std::string unparsed;
  for (bool goes_on = true; goes_on;) {
    Exchange exchange(client.connection, unparsed, options_.idle_timeout);
    const absl::Status read = exchange.ReadHead();
    if (read.ok()) {
      client.idle_since = kBusy;
      handler_(exchange);
      client.idle_since = Clock::now();
    } else if (absl::IsInvalidArgument(read)) {
      exchange.Answer({.code = 400}, absl::StrCat(read.message(), "\n"));
    }
    goes_on = exchange.is_reusable();
  }
  client.connection.CloseGently();
} catch (const std::exception& error) {  // Out of memory ends one client only.
  Log(LogLevel::kError, "HTTP request failed", {{"error", error.what()}});
}

HttpServer::Handler StatusPages(std::function<std::string()> metrics,
                                std::function<bool()> is_serving) {
  return [metrics = std::move(metrics),
          is_serving = std::move(is_serving)](Exchange& exchange) {
    if (exchange.path() == "/metrics") {
      exchange.Answer({200, "text/plain; version=0.0.4; charset=utf-8"},
                      metrics());
    } else if (exchange.path() != "/healthz") {
      exchange.Answer({404}, "try /metrics or /healthz\n");
    } else if (is_serving()) {
      exchange.Answer({}, "SERVING\n");
    } else {
      exchange.Answer({503}, "NOT_SERVING\n");
    }
  };
}

}  // namespace loudmill
