#ifndef SERVICE_QUEUE_SQLITE_QUEUE_H_
#define SERVICE_QUEUE_SQLITE_QUEUE_H_

#include <memory>

#include "absl/status/statusor.h"
#include "service/queue/queue.h"
#include "service/store/database.h"

namespace loudmill {

// Puts back the tickets that the daemon before this one had taken.
absl::StatusOr<std::unique_ptr<Queue>> OpenSqliteQueue(
    std::shared_ptr<Database> database);

}  // namespace loudmill

#endif  // SERVICE_QUEUE_SQLITE_QUEUE_H_
