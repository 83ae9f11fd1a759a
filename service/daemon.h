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

// The whole service.
class Daemon {
 public:
  // `kinds` must outlive the daemon.
  static absl::StatusOr<std::unique_ptr<Daemon>> Start(
      const Settings& settings, std::span<const JobKind> kinds);

  // Cancels the calls that are left, and queues its stored jobs again.
  virtual ~Daemon() = default;

  // HOST:PORT, with the real port.
  virtual std::string address() const = 0;
  virtual std::string metrics_address() const = 0;  // Empty if it has none.
  virtual std::string http_url() const = 0;         // Likewise.

  // Must not outlive the daemon.
  virtual std::shared_ptr<grpc::Channel> InProcessChannel() = 0;

  // Turns NOT_SERVING and starts no new jobs, but goes on with those it has.
  // Batches are still stored, for other daemons or the next.
  virtual void StartDraining() = 0;

  // Whether every job, live streams aside, has ended within `timeout`, and its
  // answer has gone out within as long again.
  virtual bool AwaitIdle(std::chrono::milliseconds timeout) = 0;
};

}  // namespace loudmill

#endif  // SERVICE_DAEMON_H_
