#ifndef SERVICE_STORE_JETSTREAM_H_
#define SERVICE_STORE_JETSTREAM_H_

#include <nats/nats.h>

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// Owns something that the NATS library made.
template <typename T, void (*kDestroy)(T*)>
class NatsOwner {
 public:
  NatsOwner() = default;
  NatsOwner(const NatsOwner&) = delete;
  NatsOwner& operator=(const NatsOwner&) = delete;
  ~NatsOwner() { kDestroy(pointer_); }

  T** out() { return &pointer_; }
  T* get() const { return pointer_; }
  T* operator->() const { return pointer_; }

 private:
  T* pointer_ = nullptr;
};

using NatsMessage = NatsOwner<natsMsg, natsMsg_Destroy>;

std::string BodyOf(const NatsMessage& message);

// OK, or UNAVAILABLE with what was being done.
absl::Status NatsStatus(natsStatus status, absl::string_view action,
                        jsErrCode code = {});

// A connection to NATS that comes back by itself. Any thread may use it.
class JetStream {
 public:
  static constexpr std::chrono::milliseconds kTimeout{5000};

  struct Options {
    std::string urls;     // Separated by commas. They may hold passwords.
    std::string ca_file;  // If set, the connection is by TLS.
    int replicas = 1;     // Of the streams that this daemon is first to make.
  };

  static absl::StatusOr<std::shared_ptr<JetStream>> Connect(
      const Options& options);

  natsConnection* connection() const { return connection_.get(); }
  jsCtx* context() const { return context_.get(); }
  int replicas() const { return replicas_; }

  // Spares callers the timeout while the server is away.
  absl::Status CheckConnected() const;

  absl::StatusOr<bool> HasStream(const char* stream) const;

  // The subjects that match `filter` and have messages, in order.
  absl::StatusOr<std::vector<std::string>> Subjects(
      const char* stream, const std::string& filter) const;

 private:
  NatsOwner<natsConnection, natsConnection_Destroy> connection_;
  NatsOwner<jsCtx, jsCtx_Destroy> context_;
  int replicas_ = 1;
};

}  // namespace loudmill

#endif  // SERVICE_STORE_JETSTREAM_H_
