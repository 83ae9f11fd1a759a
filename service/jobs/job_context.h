#ifndef SERVICE_JOBS_JOB_CONTEXT_H_
#define SERVICE_JOBS_JOB_CONTEXT_H_

#include <memory>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "audio/idle_threads.h"

namespace loudmill {
namespace v1 {
class Media;
}  // namespace v1

// All that a job knows of the world, so that the same job runs for an RPC, from
// a queue or in a test.
class JobContext {
 public:
  virtual ~JobContext() = default;

  // The bytes of a path or an upload. Errors do not name the input.
  virtual absl::StatusOr<std::unique_ptr<ByteSource>> OpenInput(
      const v1::Media& media) = 0;

  // CANCELLED or DEADLINE_EXCEEDED once nobody wants the result. Cheap enough
  // to ask for every block.
  virtual absl::Status CheckWanted() = 0;

  virtual IdleThreads& idle_threads() = 0;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_JOB_CONTEXT_H_
