#ifndef SERVICE_FARM_JOB_INDEX_H_
#define SERVICE_FARM_JOB_INDEX_H_

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "service/farm/store/store.h"

namespace loudmill {

struct KeyPage {
  std::string owner;
  std::string batch_id = {};  // Empty for all.
  std::string from = {};      // The key before the page, if any.
  size_t limit = 0;
  bool is_backwards = false;
};

// The keys job.OWNER.BATCH.INDEX in order, for a store that cannot sort them.
//
// A batch's id starts with its time, so the index is a tree over the id's first
// digits, with a node for each 19 hours, 4 minutes and second that has jobs. It
// lies in the store itself, as index.OWNER.DIGITS, and is only a copy: Repair()
// makes it anew from the jobs.
class JobIndex {
 public:
  explicit JobIndex(Store& store) : store_(store) {}

  absl::Status Add(std::span<const std::string> keys);
  absl::Status Remove(const std::string& key);

  // Reads a few nodes for each key, however many are stored.
  absl::StatusOr<std::vector<std::string>> Keys(const KeyPage& page);

  // Catches up with crashes, and with daemons that keep no index.
  absl::Status Repair(absl::FunctionRef<bool()> go_on);

 private:
  absl::Status Collect(const KeyPage& page, const std::string& digits,
                       std::vector<std::string>& keys);

  Store& store_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_JOB_INDEX_H_
