#ifndef SERVICE_FARM_STORE_STORE_H_
#define SERVICE_FARM_STORE_STORE_H_

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/clock.h"

namespace loudmill {

// Durable values by key, with compare-and-swap. A key is words of letters and
// digits, joined by dots; a prefix is whole words and ends in a dot.
//
// UNAVAILABLE means that a write may or may not have happened. Any thread may
// call.
class Store {
 public:
  static constexpr size_t kMaxValueBytes = 512 << 10;

  struct Entry {
    std::string key;
    std::string value;
    uint64_t revision = 0;
  };

  virtual ~Store() = default;

  // A store may have been set up to take less than the most.
  virtual size_t max_value_bytes() const { return kMaxValueBytes; }

  // Adds the entries whose keys are new, and leaves the others as they were.
  virtual absl::Status AddMissing(std::span<const Entry> entries) = 0;

  // NOT_FOUND if there is none.
  virtual absl::StatusOr<Entry> Get(const std::string& key) = 0;

  // ABORTED if the stored entry no longer has the revision that Get() gave.
  virtual absl::Status Replace(const Entry& entry) = 0;

  // The first `limit` keys that have `prefix` and sort after `after`, in order.
  virtual absl::StatusOr<std::vector<std::string>> Keys(
      const std::string& prefix, const std::string& after, size_t limit) = 0;

  // Whether Keys() takes time only for the keys that it returns. If not, it
  // takes time for all that are stored.
  virtual bool has_sorted_keys() const { return true; }

  // The last `limit` keys that have `prefix` and sort before `before`, unless
  // that is empty, from the last down.
  virtual absl::StatusOr<std::vector<std::string>> KeysBefore(
      const std::string& prefix, const std::string& before, size_t limit) = 0;

  // Whether several servers keep copies. After a change of leader, one may have
  // missed a write, and then refuses each later Replace() of that key.
  virtual bool is_replicated() const { return false; }

  virtual absl::Status Erase(const std::string& key) = 0;
  virtual absl::Status EraseUnder(const std::string& prefix) = 0;
};

// Calls `read_and_replace` until it is not ABORTED by a rival's write, or seems
// never to get its turn.
inline absl::Status RetryPastRivals(
    absl::FunctionRef<absl::Status()> read_and_replace) {
  for (int tries = 0; tries < 100; ++tries) {
    absl::Status status = read_and_replace();
    if (!absl::IsAborted(status)) return status;
    absl::SleepFor(absl::Microseconds(arc4random_uniform(1 + tries * 1000)));
  }
  return absl::UnavailableError("the store keeps refusing a write");
}

}  // namespace loudmill

#endif  // SERVICE_FARM_STORE_STORE_H_
