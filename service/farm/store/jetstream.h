#ifndef SERVICE_FARM_STORE_JETSTREAM_H_
#define SERVICE_FARM_STORE_JETSTREAM_H_

#include <nats/nats.h>

#include <chrono>
#include <memory>
#include <mutex>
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

// With what was being done: RESOURCE_EXHAUSTED if the server is full,
// OUT_OF_RANGE past its max_payload, and UNAVAILABLE for any other failure.
absl::Status NatsStatus(natsStatus status, absl::string_view action,
                        jsErrCode code = {});

struct NatsLink {
  NatsOwner<natsConnection, natsConnection_Destroy> connection;
  NatsOwner<jsCtx, jsCtx_Destroy> context;
};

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

  // The server's max_payload, which counts a message's headers too.
  size_t max_message_bytes() const;

  // Fails at once while the server is away, to spare callers the timeout.
  absl::StatusOr<std::shared_ptr<const NatsLink>> Link();

  // For a message that may wait in the library until the server is back.
  void Tell(const std::string& subject, const std::string& text);

  // On disk, for the subjects that match `filter`.
  absl::Status AddStreamIfMissing(jsStreamConfig config,
                                  const std::string& filter);

  absl::StatusOr<int> ReplicasOf(const char* stream);

  // The subjects that match `filter` and have messages, in order.
  absl::StatusOr<std::vector<std::string>> Subjects(const char* stream,
                                                    const std::string& filter);

 private:
  std::shared_ptr<const NatsLink> CurrentLink() const;
  absl::Status Dial();
  void Redial();

  NatsOwner<natsOptions, natsOptions_Destroy> options_;
  int replicas_ = 1;

  mutable std::mutex mutex_;
  std::shared_ptr<const NatsLink> link_;

  std::mutex dialling_;
  std::chrono::steady_clock::time_point next_dial_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_STORE_JETSTREAM_H_
