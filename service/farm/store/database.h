#ifndef SERVICE_FARM_STORE_DATABASE_H_
#define SERVICE_FARM_STORE_DATABASE_H_

#include <cstdint>
#include <initializer_list>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <variant>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "storage/descriptor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace loudmill {

// The SQLite database of one daemon's jobs, in WAL mode.
class Database {
 public:
  struct Blob {
    absl::string_view bytes;
  };
  using Argument = std::variant<int64_t, absl::string_view, Blob>;

  struct Cell {
    int64_t number = 0;  // If it is an integer.
    std::string bytes;   // If it is text or a blob.
  };
  using Rows = std::vector<std::vector<Cell>>;

  // A commit always survives the process. A flushed one survives the machine.
  enum class Commit { kFlushed, kLazy };

  // Opens or makes jobs.db in `folder` and migrates it to the current schema.
  // Refuses a newer schema, and a folder that another daemon is using.
  static absl::StatusOr<std::unique_ptr<Database>> Open(
      const std::string& folder);

  // Nothing else in this process may open these: closing any descriptor of a
  // file drops SQLite's locks on it, and the next sqlite3 shell to leave would
  // then delete the log that we still write to.
  static std::vector<std::string> FilesIn(const std::string& folder);

  ~Database();

  // Runs `work`, whose queries take effect together, and only if it succeeds.
  absl::Status Transact(Commit commit, absl::FunctionRef<absl::Status()> work);

  // Runs one statement. `sql` is a literal, with a `?` for each argument.
  absl::StatusOr<Rows> Query(const char* sql,
                             std::initializer_list<Argument> arguments = {});

  // Query(), as a transaction of its own.
  absl::StatusOr<Rows> Write(Commit commit, const char* sql,
                             std::initializer_list<Argument> arguments = {});

 private:
  Database() = default;

  absl::Status Prepare();
  absl::Status Execute(const std::string& script);
  absl::Status LastError() const;

  Descriptor lock_file_;
  sqlite3* connection_ = nullptr;
  std::recursive_mutex mutex_;
  std::map<const char*, sqlite3_stmt*> statements_;
};

}  // namespace loudmill

#endif  // SERVICE_FARM_STORE_DATABASE_H_
