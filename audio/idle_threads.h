#ifndef AUDIO_IDLE_THREADS_H_
#define AUDIO_IDLE_THREADS_H_

#include <cstddef>

#include "absl/functional/function_ref.h"

namespace loudmill {

// Lends one job the threads that no other job is using. This base class lends
// none. Results must not depend on how many there are.
class IdleThreads {
 public:
  virtual ~IdleThreads() = default;

  // How many could help now, besides the caller.
  virtual size_t count() const { return 0; }

  // Runs task(0) to task(tasks - 1), in any order, on the caller and on idle
  // threads, and returns when all are done.
  virtual void ForEach(size_t tasks, absl::FunctionRef<void(size_t)> task) {
    for (size_t i = 0; i < tasks; ++i) task(i);
  }
};

}  // namespace loudmill

#endif  // AUDIO_IDLE_THREADS_H_
