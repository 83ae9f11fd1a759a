#ifndef CLI_CLIENT_CLIENT_H_
#define CLI_CLIENT_CLIENT_H_

#include <cstddef>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/status.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf
namespace grpc {
class Channel;
}  // namespace grpc
namespace loudmill::v1 {
class Media;
}  // namespace loudmill::v1

namespace loudmill::cli {

// One RPC of any kind: unary, or streaming in either direction.
struct Call {
  // A file of the user's, and the part of the request that will stand for it.
  struct File {
    std::string path;  // "-" is standard input.
    v1::Media* media;
  };

  absl::string_view method;  // In package loudmill.v1: "Loudmill/Measure".
  // With `files`, it must have a field `Chunk chunk`.
  google::protobuf::Message& request;
  std::vector<File> files = {};
};

// The way to the service, in this process or in a daemon. Files go by path if
// the service can open them, and are uploaded otherwise. A daemon whose queue
// is full is asked again. Any thread may call.
class Client {
 public:
  static absl::StatusOr<Client> InProcess(size_t threads);
  static absl::StatusOr<Client> ToDaemon(const std::string& address);

  // Fills `response` with each message of the answer in turn and calls
  // `on_response`, whose error ends the call and is returned.
  absl::Status Stream(const Call& call, google::protobuf::Message& response,
                      absl::FunctionRef<absl::Status()> on_response) const;

  // For an answer of one message.
  template <typename Response>
  absl::StatusOr<Response> Ask(const Call& call) const {
    Response response;
    RETURN_IF_ERROR(Stream(call, response, absl::OkStatus));
    return response;
  }

 private:
  Client(std::shared_ptr<grpc::Channel> channel, std::string address)
      : channel_(std::move(channel)), address_(std::move(address)) {}

  std::shared_ptr<grpc::Channel> channel_;
  std::string address_;  // Empty in this process.
};

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_CLIENT_H_
