#ifndef SERVICE_RPC_SERVER_H_
#define SERVICE_RPC_SERVER_H_

#include <chrono>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "service/rpc/access.h"
#include "service/rpc/method.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace loudmill {

struct ServerOptions {
  std::string listen;  // HOST:PORT. If empty, there is no socket.
  Access access;
  std::chrono::milliseconds idle_timeout;
  std::chrono::milliseconds max_connection_age;
  size_t max_jobs;  // Running and waiting, which may all be uploading.
};

// Serves methods over gRPC, with health checking and reflection if it listens.
class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(
      const ServerOptions& options, std::vector<Method> methods);

  // Cancels the calls that are left, and waits until their holders let go.
  virtual ~Server() = default;

  // The port that it listens on, which matters if it was asked for port 0.
  virtual int port() const = 0;

  virtual std::shared_ptr<grpc::Channel> InProcessChannel() = 0;

  // Whether the calls that have ended deliver their answers within `timeout`.
  virtual bool AwaitAnswers(std::chrono::milliseconds timeout) = 0;

  // Health checks answer NOT_SERVING from now on, and a moment later clients
  // get GOAWAY. Calls that have begun go on.
  virtual void StopServing() = 0;
};

}  // namespace loudmill

#endif  // SERVICE_RPC_SERVER_H_
