#ifndef SERVICE_RPC_CALL_H_
#define SERVICE_RPC_CALL_H_

#include <functional>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "service/runtime/requester.h"

namespace loudmill {

// The server's side of one RPC. On the wire every RPC is a stream of messages
// each way, so this serves for unary ones too.
class Call : public Requester {
 public:
  // Ends the call once the last message has gone out. Does not wait. A call
  // that is dropped without this ends as CANCELLED.
  virtual void Finish(const absl::Status& status) = 0;
};

struct Method {
  std::string path;  // "/loudmill.v1.Loudmill/Measure".
  // Runs on the network's thread, so it must not wait. The call's first message
  // has arrived.
  std::function<void(const std::shared_ptr<Call>&)> start;
};

}  // namespace loudmill

#endif  // SERVICE_RPC_CALL_H_
