// Where channels' records are kept, by their time.

#ifndef SERVICE_CHANNELS_HISTORY_H_
#define SERVICE_CHANNELS_HISTORY_H_

#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/time/time.h"

namespace loudmill {

class Database;
class JetStream;

// Any thread may call.
class History {
 public:
  // One channel's records of one kind, which are appended in the order of time.
  struct Series {
    // Stored by number.
    enum Kind { kPages = 0, kEvents = 1 };

    std::string channel_id;
    Kind kind;
  };

  // Returns whether to go on.
  using Visit = absl::FunctionRef<absl::StatusOr<bool>(const std::string&)>;

  virtual ~History() = default;

  // To append the same record again after an error does no harm.
  virtual absl::Status Append(const Series& series, absl::Time time,
                              const std::string& record) = 0;

  // Those from `start` up to `end`, and perhaps some around them, in order.
  virtual absl::Status Read(const Series& series, absl::Time start,
                            absl::Time end, Visit visit) = 0;

  // The last record that Read() would not give from `start` on.
  virtual absl::StatusOr<std::optional<std::string>> LastBefore(
      const Series& series, absl::Time start) = 0;

  // Erases some of what is past the retention. Returns whether more is left.
  virtual absl::StatusOr<bool> ForgetSome() = 0;
};

std::unique_ptr<History> OpenSqliteHistory(std::shared_ptr<Database> database,
                                           absl::Duration retention);

// Makes its stream when it is first used, so a farm without channels has none.
std::unique_ptr<History> OpenNatsHistory(std::shared_ptr<JetStream> jetstream,
                                         absl::Duration retention);

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_HISTORY_H_
