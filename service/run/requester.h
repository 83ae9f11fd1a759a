#ifndef SERVICE_RUN_REQUESTER_H_
#define SERVICE_RUN_REQUESTER_H_

#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace loudmill {

// Whoever wants a job done.
class Requester {
 public:
  virtual ~Requester() = default;

  // The name that their credentials prove; empty if the daemon asks for none.
  virtual const std::string& client() const = 0;

  // Waits for their next message; false after the last.
  virtual absl::StatusOr<bool> Receive(google::protobuf::Message& message) = 0;

  // Waits while they are behind.
  virtual absl::Status Send(const google::protobuf::Message& message) = 0;

  // As JobContext::CheckWanted(). Any thread may ask.
  virtual absl::Status CheckWanted() = 0;
};

}  // namespace loudmill

#endif  // SERVICE_RUN_REQUESTER_H_
