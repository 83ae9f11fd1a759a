#ifndef CLI_OUTPUT_JSON_H_
#define CLI_OUTPUT_JSON_H_

#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace google::protobuf {
class Message;
}  // namespace google::protobuf

namespace loudmill::cli {

// One line: Protobuf's JSON mapping, with the proto's own field names.
std::string JsonLine(const google::protobuf::Message& message);

// Prints that line piece by piece, as a day's series makes it 100 MB long.
void PrintJsonLine(const google::protobuf::Message& message);

// One line: {"input": ..., "error": {"code": ..., "message": ...}}.
std::string JsonErrorLine(absl::string_view input, const absl::Status& error);

}  // namespace loudmill::cli

#endif  // CLI_OUTPUT_JSON_H_
