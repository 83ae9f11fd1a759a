#ifndef SERVICE_DAEMON_H_
#define SERVICE_DAEMON_H_

#include <chrono>
#include <memory>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "service/settings.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace loudmill {

struct JobKind;
struct Workplace;
class Server;

// The whole service.
class Daemon {
 public:
  // `kinds` must outlive the daemon.
  static absl::StatusOr<std::unique_ptr<Daemon>> Start(
      const Settings& settings, std::span<const JobKind> kinds);

  // Cancels the jobs that are left.
  ~Daemon();

  // HOST:PORT, with the real port.
  const std::string& address() const { return address_; }

  // Must not outlive the daemon.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  // Turns NOT_SERVING and refuses new jobs, but goes on with those it has.
  void StartDraining();

  // Whether every job has ended within `timeout`.
  bool AwaitIdle(std::chrono::milliseconds timeout);

 private:
  Daemon();

  std::string address_;
  std::unique_ptr<Workplace> workplace_;
  std::unique_ptr<Server> server_;
};

}  // namespace loudmill

#endif  // SERVICE_DAEMON_H_
