// How an RPC appears in HTTP. The gateway and the OpenAPI description both ask
// here, and the answers come from the protos alone.

#ifndef SERVICE_HTTP_ROUTES_H_
#define SERVICE_HTTP_ROUTES_H_

#include <string>
#include <vector>

#include "absl/status/status.h"
#include "google/protobuf/descriptor.h"

namespace loudmill {

struct Route {
  explicit Route(const google::protobuf::MethodDescriptor& method);

  std::string path;  // "/v1/Loudmill/Check".
  bool only_reads;   // It takes GET as well as POST.
  bool takes_upload;
  bool is_stream;  // It answers with a line of JSON for each message.
  // What `alt` may ask for: "json", "html", "csv" and "media".
  std::vector<std::string> alternatives;
};

// As in google/rpc/code.proto.
int HttpCodeOf(absl::StatusCode code);

}  // namespace loudmill

#endif  // SERVICE_HTTP_ROUTES_H_
