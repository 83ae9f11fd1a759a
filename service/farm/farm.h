#ifndef SERVICE_FARM_FARM_H_
#define SERVICE_FARM_FARM_H_

#include <cstdint>
#include <memory>

#include "absl/time/time.h"
#include "service/farm/ledger.h"
#include "service/farm/queue/queue.h"
#include "service/farm/stored_kinds.h"
#include "service/runtime/job.h"
#include "service/telemetry/webhooks.h"

namespace loudmill {

// What the parts that accept, run and answer for stored jobs share.
struct Farm {
  Ledger ledger;
  const std::unique_ptr<Queue> queue;
  const StoredKinds kinds;
  Runtime& runtime;
  const Webhooks& webhooks;
  const uint32_t max_attempts;  // Unless a batch says otherwise.
  const absl::Duration lease;
};

inline Queue::Lane LaneOf(const StoredJob& stored) {
  return {stored.job().priority() - v1::LOW, Ledger::OwnerOf(stored.client())};
}

}  // namespace loudmill

#endif  // SERVICE_FARM_FARM_H_
