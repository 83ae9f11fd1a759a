#ifndef SERVICE_LOCAL_SERVICE_H_
#define SERVICE_LOCAL_SERVICE_H_

#include <cstddef>
#include <memory>

#include "absl/status/statusor.h"
#include "audio/limits.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace loudmill {

// Starts the daemon's handlers inside this process, with no socket and no log.
// Any path is allowed, relative to the working directory, and calls queue
// without limit. `threads` may be 0 for DefaultThreadCount(). The service stops
// when the last copy of the channel, those in stubs included, is gone.
absl::StatusOr<std::shared_ptr<grpc::Channel>> StartLocalService(
    size_t threads, const InputLimits& limits);

}  // namespace loudmill

#endif  // SERVICE_LOCAL_SERVICE_H_
