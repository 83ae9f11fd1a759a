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
#include "audio/limits.h"
#include "audio/status.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf
namespace grpc {
class Channel;
}  // namespace grpc
namespace loudmill::v1 {
class Destination;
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

  // A file to write, and the part of the request that will stand for it. The
  // caller sets only its `overwrite` or `in_place`.
  struct Output {
    std::string path;  // "-" is standard output; with `in_place`, the input's.
    v1::Destination* destination;
  };

  absl::string_view method;  // In package loudmill.v1: "Loudmill/Measure".
  // With `files`, it must have a field `Chunk chunk`.
  google::protobuf::Message& request;
  std::vector<File> files = {};
  std::vector<Output> outputs = {};
};

// How to reach a daemon.
struct RemoteDaemon {
  std::string address;
  bool uses_tls = false;
  // PEM. Without authorities, the system's are trusted.
  std::string authorities = {};
  std::string certificate = {};
  std::string key = {};
  std::string token = {};
};

// The way to the service, in this process or in a daemon. Files go by path if
// the service can open them, and are uploaded otherwise; a URL is always the
// service's to reach. A daemon whose queue is full is asked again. Any thread
// may call.
class Client {
 public:
  static absl::StatusOr<Client> InProcess(size_t threads,
                                          const InputLimits& limits = {});
  // `limits` can only lower the daemon's own.
  static absl::StatusOr<Client> ToDaemon(const RemoteDaemon& daemon,
                                         const InputLimits& limits);

  // Fills `response` with each message of the answer in turn and calls
  // `on_response`, whose error ends the call and is returned. Chunks and
  // progress are dealt with here; outputs appear only if the call succeeds.
  absl::Status Stream(const Call& call, google::protobuf::Message& response,
                      absl::FunctionRef<absl::Status()> on_response) const;

  // The last message of the answer.
  template <typename Response>
  absl::StatusOr<Response> Ask(const Call& call) const {
    Response response;
    RETURN_IF_ERROR(Stream(call, response, absl::OkStatus));
    return response;
  }

 private:
  explicit Client(std::shared_ptr<grpc::Channel> channel)
      : channel_(std::move(channel)) {}

  std::shared_ptr<grpc::Channel> channel_;
  std::string address_;  // Empty in this process.
  std::string token_;
  InputLimits limits_;  // Those to send with each request.
};

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_CLIENT_H_
