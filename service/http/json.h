// Messages as JSON, in Protobuf's mapping with the protos' own names.

#ifndef SERVICE_HTTP_JSON_H_
#define SERVICE_HTTP_JSON_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"
#include "google/protobuf/message.h"

namespace loudmill {

// On one line, with its newline.
std::string ToJsonLine(const google::protobuf::Message& message);

// Adds to `message`. A field that it lacks is INVALID_ARGUMENT.
absl::Status MergeJson(absl::string_view json,
                       google::protobuf::Message& message);

// Sets the field that `path` names, such as "selection.track", or adds to it if
// it is repeated. `value` is as in JSON, but without quotes.
absl::Status MergeField(absl::string_view path, absl::string_view value,
                        google::protobuf::Message& message);

}  // namespace loudmill

#endif  // SERVICE_HTTP_JSON_H_
