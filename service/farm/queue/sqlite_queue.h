#ifndef SERVICE_FARM_QUEUE_SQLITE_QUEUE_H_
#define SERVICE_FARM_QUEUE_SQLITE_QUEUE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "service/farm/queue/queue.h"
#include "service/farm/store/database.h"

namespace loudmill {

// Puts back the tickets that the daemon before this one had taken.
absl::StatusOr<std::unique_ptr<Queue>> OpenSqliteQueue(
    std::shared_ptr<Database> database);

}  // namespace loudmill

#endif  // SERVICE_FARM_QUEUE_SQLITE_QUEUE_H_
