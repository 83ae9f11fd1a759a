// Carries one RPC as JSON over HTTP, to the same method that gRPC calls.

#ifndef SERVICE_HTTP_GATEWAY_H_
#define SERVICE_HTTP_GATEWAY_H_

#include <string>

#include "absl/status/status.h"
#include "google/protobuf/descriptor.h"
#include "service/http/exchange.h"
#include "service/rpc/method.h"

namespace loudmill {

// Returns when the call is over. `client` is the name that it has proved.
void CallOverHttp(const Method& method,
                  const google::protobuf::MethodDescriptor& descriptor,
                  const std::string& client, Exchange& exchange);

// With the code that suits `error`, unless one is given.
void AnswerError(Exchange& exchange, const absl::Status& error, int code = 0);

}  // namespace loudmill

#endif  // SERVICE_HTTP_GATEWAY_H_
