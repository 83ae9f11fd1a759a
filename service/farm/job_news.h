#ifndef SERVICE_FARM_JOB_NEWS_H_
#define SERVICE_FARM_JOB_NEWS_H_

#include <map>
#include <mutex>
#include <string>

#include "absl/status/status.h"
#include "service/farm/ledger.h"
#include "service/runtime/threads.h"
#include "service/telemetry/webhooks.h"

namespace loudmill {

// Posts the end of each job that this daemon ends, and of its batch if that was
// the last. It must outlive whatever changes jobs.
class JobNews {
 public:
  JobNews(Ledger& ledger, Webhooks& webhooks);
  ~JobNews();

 private:
  void NoteEnd(const StoredJob& stored);
  void LookAtBatches();
  absl::Status PostIfEnded(const StoredJob& one_of_them);

  Ledger& ledger_;
  Webhooks& webhooks_;
  std::mutex mutex_;
  std::map<std::string, StoredJob> batches_;  // That may have ended.
  PeriodicTask looker_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_JOB_NEWS_H_
