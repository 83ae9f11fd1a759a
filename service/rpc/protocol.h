// What client and daemon agree on, besides the messages of proto/.

#ifndef SERVICE_RPC_PROTOCOL_H_
#define SERVICE_RPC_PROTOCOL_H_

#include <cstddef>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace grpc {
class Status;
}  // namespace grpc
namespace loudmill::v1 {
class Error;
}  // namespace loudmill::v1

namespace loudmill {

// In one message to the service: room for 100,000 segments with the longest
// names.
inline constexpr size_t kMaxRequestBytes = 32 << 20;

// Heads every answer, except those of the first release. That knows neither
// `Media.limits` nor reasons, and would ignore the former in silence.
inline constexpr char kRevisionHeader[] = "loudmill-api-revision";
inline constexpr char kRevision[] = "2";

// A reason travels as a google.rpc.ErrorInfo in the status details.
grpc::Status ToGrpc(const absl::Status& status);
absl::Status FromGrpc(const grpc::Status& status);

absl::Status FromProto(const v1::Error& error);

// Gives an answer of the first release the reasons that it lacks. That
// release's wording can no longer change.
absl::Status WithFirstReleaseReason(absl::Status status);
void AddFirstReleaseReasons(google::protobuf::Message& response);

}  // namespace loudmill

#endif  // SERVICE_RPC_PROTOCOL_H_
