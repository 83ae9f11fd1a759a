#ifndef SERVICE_FARM_QUEUE_NATS_QUEUE_H_
#define SERVICE_FARM_QUEUE_NATS_QUEUE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "service/farm/queue/queue.h"
#include "service/farm/store/jetstream.h"

namespace loudmill {

// The work-queue stream `loudmill_work`, which is made if it is missing. A
// ticket that is not kept alive for `lease` goes to the next taker.
absl::StatusOr<std::unique_ptr<Queue>> OpenNatsQueue(
    std::shared_ptr<JetStream> jetstream, absl::Duration lease);

}  // namespace loudmill

#endif  // SERVICE_FARM_QUEUE_NATS_QUEUE_H_
