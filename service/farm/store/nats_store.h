#ifndef SERVICE_FARM_STORE_NATS_STORE_H_
#define SERVICE_FARM_STORE_NATS_STORE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "service/farm/store/jetstream.h"
#include "service/farm/store/store.h"

namespace loudmill {

// The key-value bucket `loudmill`, which is made if it is missing.
absl::StatusOr<std::unique_ptr<Store>> OpenNatsStore(
    std::shared_ptr<JetStream> jetstream);

}  // namespace loudmill

#endif  // SERVICE_FARM_STORE_NATS_STORE_H_
