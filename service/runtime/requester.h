#ifndef SERVICE_RUNTIME_REQUESTER_H_
#define SERVICE_RUNTIME_REQUESTER_H_

#include <cstdint>
#include <string>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace loudmill {
namespace v1 {
class Progress;
}  // namespace v1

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

  // Whether they are keeping up with what is sent, so that news which is not
  // worth waiting for can go out.
  virtual bool IsListening() = 0;

  // As JobContext::CheckWanted(). Any thread may ask.
  virtual absl::Status CheckWanted() = 0;

  // The rest matters only to a job that may be run again after a crash.

  // Called just before the output at `path` gets its name. `replaced` is the
  // version of the input that it replaces, if any.
  virtual absl::Status ApproveOutput(const std::string& /*path*/,
                                     const std::string& /*replaced*/) {
    return CheckWanted();
  }

  // Whether an earlier attempt at this job may have left the file at `path`.
  virtual bool OwnsOutput(const std::string& /*path*/) { return false; }

  // Whether an earlier attempt was about to replace this version of an input.
  virtual bool MeantToReplace(const std::string& /*version*/) { return false; }

  virtual void NoteProgress(const v1::Progress& /*progress*/) {}

  // Bytes of input opened, and bytes read, since the last call.
  virtual void NoteReading(uint64_t /*opened*/, uint64_t /*read*/) {}
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_REQUESTER_H_
