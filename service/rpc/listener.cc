#include "service/rpc/listener.h"

#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>

#include <cerrno>
#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "service/rpc/address.h"
#include "service/runtime/threads.h"

namespace loudmill {
namespace {

void SetOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

}  // namespace

absl::StatusOr<std::unique_ptr<PortListener>> PortListener::Start(
    const std::string& address, OnConnection on_connection) {
  std::unique_ptr<PortListener> listener(new PortListener);
  listener->port_ = PortOf(address).value_or(0);
  const std::string host(
      absl::StripSuffix(absl::StripPrefix(HostOf(address), "["), "]"));
  // As in gRPC, either wildcard means both families, where the machine has
  // both.
  const bool is_bound = host == "0.0.0.0" || host == "::"
                            ? listener->Bind("::") || listener->Bind("0.0.0.0")
                            : listener->Bind(host);
  if (!is_bound) {
    return absl::UnavailableError(
        absl::StrCat("cannot listen on ", address,
                     ": it is in use, or not an address of this machine"));
  }
  ASSIGN_OR_RETURN(
      listener->thread_,
      StartThread([it = listener.get(), on = std::move(on_connection)] {
        it->Accept(on);
      }));
  return listener;
}

PortListener::~PortListener() {
  stopping_ = true;
  for (const Descriptor& socket : sockets_)
    shutdown(socket.number(), SHUT_RDWR);
  if (thread_.joinable()) thread_.join();
}

// To each address of `host` that this machine has.
bool PortListener::Bind(const std::string& host) {
  addrinfo wanted = {};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (getaddrinfo(host.c_str(), nullptr, &wanted, &found) != 0) return false;
  for (const addrinfo* it = found; it != nullptr; it = it->ai_next) {
    Descriptor bound(
        socket(it->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    SetOption(bound.number(), SOL_SOCKET, SO_REUSEADDR, 1);
    SetOption(bound.number(), IPPROTO_IPV6, IPV6_V6ONLY, 0);
    // Both families keep the port in the same place.
    in_port_t& port = reinterpret_cast<sockaddr_in*>(it->ai_addr)->sin_port;
    port = htons(port_);
    socklen_t size = it->ai_addrlen;
    if (bind(bound.number(), it->ai_addr, size) == 0 &&
        listen(bound.number(), SOMAXCONN) == 0) {
      getsockname(bound.number(), it->ai_addr, &size);
      port_ = ntohs(port);
      sockets_.push_back(std::move(bound));
    } else if (errno == EADDRINUSE && sockets_.empty()) {
      break;
    }
  }
  freeaddrinfo(found);
  return !sockets_.empty();
}

void PortListener::Accept(const OnConnection& on_connection) {
  std::vector<pollfd> watched;
  for (const Descriptor& socket : sockets_)
    watched.push_back({socket.number(), POLLIN, 0});
  while (!stopping_) {
    poll(watched.data(), watched.size(), -1);
    for (const pollfd& socket : watched) {
      if (socket.revents == 0 || stopping_) continue;
      const int connection =
          accept4(socket.fd, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
      if (connection >= 0) {
        SetOption(connection, IPPROTO_TCP, TCP_NODELAY, 1);
        on_connection(connection);
      } else if (errno != EAGAIN) {  // As when descriptors have run out.
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
      }
    }
  }
}

}  // namespace loudmill
