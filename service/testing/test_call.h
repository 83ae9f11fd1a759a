#ifndef SERVICE_TESTING_TEST_CALL_H_
#define SERVICE_TESTING_TEST_CALL_H_

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/status.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf
namespace grpc {
class Channel;
}  // namespace grpc

namespace loudmill {

// A connection of its own to a daemon on loopback.
std::shared_ptr<grpc::Channel> Connect(const std::string& address);

// A client's side of any RPC, which keeps gRPC's headers out of the tests.
class TestCall {
 public:
  // `method` is such as "Loudmill/Measure".
  TestCall(const std::shared_ptr<grpc::Channel>& channel,
           const std::string& method,
           std::chrono::milliseconds deadline = std::chrono::minutes(1));
  ~TestCall();

  bool Write(const google::protobuf::Message& message);
  void EndWriting();
  bool Read(google::protobuf::Message& message);
  void Cancel();

  // Ends the writing, and reads all that is left, the last of it into `last`.
  absl::Status Finish(google::protobuf::Message& last);

 private:
  struct Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace loudmill

#endif  // SERVICE_TESTING_TEST_CALL_H_
