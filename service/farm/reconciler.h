#ifndef SERVICE_FARM_RECONCILER_H_
#define SERVICE_FARM_RECONCILER_H_

#include <cstddef>
#include <string>
#include <unordered_set>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "service/farm/farm.h"
#include "service/runtime/threads.h"
#include "service/telemetry/log.h"

namespace loudmill {

// Gives a new ticket to each job that should have been taken long ago, as when
// the queue has lost one with a server. A second ticket does no harm: only the
// store says who may run a job.
class Reconciler {
 public:
  explicit Reconciler(Farm& farm);

 private:
  absl::Status Sweep(const PeriodicTask& task);
  absl::Status Requeue(const std::string& key, const StoredJob& stored);

  Farm& farm_;
  std::unordered_set<size_t>
      ended_;  // Hashes of keys that need no second look.
  absl::Time next_sweep_ = absl::Now() + farm_.lease / 2;
  ErrorChangeLog errors_{"cannot look for lost jobs"};
  PeriodicTask sweeper_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_RECONCILER_H_
