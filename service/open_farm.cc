#include "service/open_farm.h"

#include <utility>

#include "audio/status.h"
#include "service/farm/queue/nats_queue.h"
#include "service/farm/queue/sqlite_queue.h"
#include "service/farm/store/nats_store.h"
#include "service/farm/store/sqlite_store.h"

namespace loudmill {

absl::StatusOr<std::unique_ptr<Farm>> OpenFarm(const Settings& settings,
                                               std::span<const JobKind> kinds,
                                               Workplace& workplace) {
  std::unique_ptr<Store> store;
  std::unique_ptr<Queue> queue;
  if (!settings.queue_urls.empty()) {
    ASSIGN_OR_RETURN(
        const auto jetstream,
        JetStream::Connect({settings.queue_urls, settings.queue_ca_file,
                            settings.queue_replicas}));
    ASSIGN_OR_RETURN(store, OpenNatsStore(jetstream));
    ASSIGN_OR_RETURN(queue, OpenNatsQueue(jetstream, settings.lease));
  } else if (!settings.state_folder.empty()) {
    ASSIGN_OR_RETURN(const std::shared_ptr<Database> database,
                     Database::Open(settings.state_folder));
    store = OpenSqliteStore(database);
    ASSIGN_OR_RETURN(queue, OpenSqliteQueue(database));
  } else {
    return nullptr;
  }
  return std::unique_ptr<Farm>(new Farm{.ledger = Ledger(std::move(store)),
                                        .queue = std::move(queue),
                                        .kinds = StoredKinds(kinds),
                                        .workplace = workplace,
                                        .max_attempts = settings.max_attempts,
                                        .lease = settings.lease});
}

}  // namespace loudmill
