#ifndef SERVICE_OPEN_FARM_H_
#define SERVICE_OPEN_FARM_H_

#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "service/farm/farm.h"
#include "service/settings.h"

namespace loudmill {

// On NATS with --queue, else on SQLite with --state, else null.
absl::StatusOr<std::unique_ptr<Farm>> OpenFarm(const Settings& settings,
                                               std::span<const JobKind> kinds,
                                               Workplace& workplace);

}  // namespace loudmill

#endif  // SERVICE_OPEN_FARM_H_
