#ifndef SERVICE_RPC_LISTENER_H_
#define SERVICE_RPC_LISTENER_H_

#include <atomic>
#include <functional>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"
#include "storage/descriptor.h"

namespace loudmill {

// Accepts TCP connections. gRPC says GOAWAY only when a server shuts down, so
// the port is ours, and can pass from one server to the next with no gap.
class PortListener {
 public:
  // Takes over the socket `connection`. Runs on the listener's thread.
  using OnConnection = std::function<void(int connection)>;

  // `address` is HOST:PORT. Port 0 picks a free one.
  static absl::StatusOr<std::unique_ptr<PortListener>> Start(
      const std::string& address, OnConnection on_connection);
  ~PortListener();

  int port() const { return port_; }

 private:
  PortListener() = default;

  bool Bind(const std::string& host);
  void Accept(const OnConnection& on_connection);

  std::vector<Descriptor> sockets_;
  int port_ = 0;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace loudmill

#endif  // SERVICE_RPC_LISTENER_H_
