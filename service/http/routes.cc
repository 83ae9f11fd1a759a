#include "service/http/routes.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace loudmill {
namespace {

using google::protobuf::Descriptor;

constexpr int kAnyDepth = 4;

// Whether `type` is the message `name`, or has one in singular fields.
// NOLINTNEXTLINE(misc-no-recursion): `depth` bounds it.
bool Holds(const Descriptor& type, absl::string_view name, int depth) {
  if (type.name() == name) return true;
  for (int i = 0; depth > 0 && i < type.field_count(); ++i) {
    const Descriptor* part = type.field(i)->message_type();
    if (part != nullptr && !type.field(i)->is_repeated() &&
        Holds(*part, name, depth - 1)) {
      return true;
    }
  }
  return false;
}

}  // namespace

Route::Route(const google::protobuf::MethodDescriptor& method)
    : path(absl::StrCat("/v1/", method.service()->name(), "/", method.name())),
      only_reads(absl::StartsWith(method.name(), "Get") ||
                 absl::StartsWith(method.name(), "List") ||
                 absl::StartsWith(method.name(), "Watch")),
      takes_upload(Holds(*method.input_type(), "Chunk", 1)),
      is_stream(method.server_streaming()),
      alternatives{"json"} {
  const Descriptor& response = *method.output_type();
  if (!is_stream && Holds(response, "CheckResponse", kAnyDepth)) {
    alternatives.insert(alternatives.end(), {"html", "csv"});
  }
  if (Holds(response, "Chunk", 1)) alternatives.emplace_back("media");
}

int HttpCodeOf(absl::StatusCode code) {
  using enum absl::StatusCode;
  switch (code) {
    case kOk:
      return 200;
    case kInvalidArgument:
    case kFailedPrecondition:
    case kOutOfRange:
      return 400;
    case kUnauthenticated:
      return 401;
    case kPermissionDenied:
      return 403;
    case kNotFound:
      return 404;
    case kAlreadyExists:
    case kAborted:
      return 409;
    case kDataLoss:  // Here it is the client's file that is broken.
      return 422;
    case kResourceExhausted:
      return 429;
    case kCancelled:
      return 499;
    case kUnimplemented:
      return 501;
    case kUnavailable:
      return 503;
    case kDeadlineExceeded:
      return 504;
    default:
      return 500;
  }
}

}  // namespace loudmill
