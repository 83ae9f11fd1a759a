#include "service/rpc/protocol.h"

#include <optional>
#include <utility>

#include "absl/strings/match.h"
#include "audio/reason.h"
#include "audio/utf8.h"
#include "grpcpp/support/status.h"
#include "proto/media.pb.h"
#include "service/rpc/status_details.pb.h"
#include "service/runtime/fields.h"

namespace loudmill {
namespace {

constexpr char kErrorInfoType[] = "type.googleapis.com/google.rpc.ErrorInfo";
constexpr char kDomain[] = "loudmill";

// Clients refuse 8 KiB of headers, and the message travels percent-encoded. At
// three bytes for one, ShortValidText() leaves 6 KiB at most. A second copy, in
// Base64, fits beside a message of this length.
constexpr size_t kMaxRepeatedMessageBytes = 1500;

// A reason that only a newer daemon knows is left out.
absl::Status WithReasonNamed(absl::string_view name, absl::Status status) {
  const std::optional<Reason> reason = ReasonFromName(name);
  return reason ? WithReason(*reason, std::move(status)) : std::move(status);
}

}  // namespace

grpc::Status ToGrpc(const absl::Status& status) {
  const auto code = static_cast<grpc::StatusCode>(status.code());
  const std::string message = ShortValidText(status.message());
  const std::optional<Reason> reason = ReasonOf(status);
  if (!reason) return {code, message};
  rpc::ErrorInfo info;
  info.set_reason(std::string(ReasonName(*reason)));
  info.set_domain(kDomain);
  rpc::StatusDetails details;
  details.set_code(code);
  if (message.size() <= kMaxRepeatedMessageBytes) details.set_message(message);
  rpc::StatusDetails::Detail& detail = *details.add_details();
  detail.set_type_url(kErrorInfoType);
  detail.set_value(info.SerializeAsString());
  return {code, message, details.SerializeAsString()};
}

absl::Status FromGrpc(const grpc::Status& status) {
  absl::Status plain(static_cast<absl::StatusCode>(status.error_code()),
                     status.error_message());
  rpc::StatusDetails details;
  if (!details.ParseFromString(status.error_details())) return plain;
  for (const rpc::StatusDetails::Detail& detail : details.details()) {
    rpc::ErrorInfo info;
    if (detail.type_url() == kErrorInfoType &&
        info.ParseFromString(detail.value()) && info.domain() == kDomain) {
      return WithReasonNamed(info.reason(), std::move(plain));
    }
  }
  return plain;
}

absl::Status FromProto(const v1::Error& error) {
  auto code = absl::StatusCode::kUnauthenticated;  // The last.
  while (code != absl::StatusCode::kCancelled &&
         absl::StatusCodeToString(code) != error.code()) {
    code = static_cast<absl::StatusCode>(static_cast<int>(code) - 1);
  }
  return WithReasonNamed(error.reason(), {code, error.message()});
}

// A file's name is never the end of a message, nor the start of a refusal.
absl::Status WithFirstReleaseReason(absl::Status status) {
  if (absl::IsInvalidArgument(status) &&
      absl::EndsWith(status.message(),
                     ": not a media file: no known format starts here")) {
    return WithReason(Reason::kNotMedia, std::move(status));
  }
  if (absl::IsResourceExhausted(status) &&
      absl::StartsWith(status.message(), "the queue is full: ") &&
      absl::EndsWith(status.message(), "; try again later")) {
    return WithReason(Reason::kQueueFull, std::move(status));
  }
  return status;
}

void AddFirstReleaseReasons(google::protobuf::Message& response) {
  for (const v1::Error* error : FindAll<v1::Error>(response)) {
    if (const auto reason =
            ReasonOf(WithFirstReleaseReason(FromProto(*error)))) {
      const_cast<v1::Error*>(error)->set_reason(
          std::string(ReasonName(*reason)));
    }
  }
}

}  // namespace loudmill
