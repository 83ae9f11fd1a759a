#include "service/farm/store/sqlite_store.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "audio/status.h"

namespace loudmill {
namespace {

using enum Database::Commit;

// Sorts after every key that has `prefix`.
std::string EndOf(const std::string& prefix) { return prefix + "~"; }

class SqliteStore final : public Store {
 public:
  explicit SqliteStore(std::shared_ptr<Database> database)
      : database_(std::move(database)) {}

  absl::Status AddMissing(std::span<const Entry> entries) override {
    return database_->Transact(kFlushed, [&] {
      for (const Entry& entry : entries) {
        RETURN_IF_ERROR(
            database_
                ->Query("INSERT OR IGNORE INTO entries VALUES (?, 1, ?)",
                        {entry.key, Database::Blob{entry.value}})
                .status());
      }
      return absl::OkStatus();
    });
  }

  absl::StatusOr<Entry> Get(const std::string& key) override {
    ASSIGN_OR_RETURN(
        Database::Rows rows,
        database_->Query("SELECT value, revision FROM entries WHERE key = ?",
                         {key}));
    if (rows.empty()) return absl::NotFoundError(key);
    return Entry{key, std::move(rows[0][0].bytes),
                 static_cast<uint64_t>(rows[0][1].number)};
  }

  absl::Status Replace(const Entry& entry) override {
    ASSIGN_OR_RETURN(
        const Database::Rows changed,
        database_->Write(
            kFlushed,
            "UPDATE entries SET value = ?, revision = revision + 1 "
            "WHERE key = ? AND revision = ? RETURNING revision",
            {Database::Blob{entry.value}, entry.key,
             static_cast<int64_t>(entry.revision)}));
    return changed.empty() ? absl::AbortedError(entry.key) : absl::OkStatus();
  }

  absl::StatusOr<std::vector<std::string>> Keys(const std::string& prefix,
                                                const std::string& after,
                                                size_t limit) override {
    return KeysBetween(
        "SELECT key FROM entries WHERE key > ? AND key < ? ORDER BY key LIMIT "
        "?",
        std::max(prefix, after), EndOf(prefix), limit);
  }

  absl::StatusOr<std::vector<std::string>> KeysBefore(const std::string& prefix,
                                                      const std::string& before,
                                                      size_t limit) override {
    return KeysBetween(
        "SELECT key FROM entries WHERE key > ? AND key < ? ORDER BY key DESC "
        "LIMIT ?",
        prefix,
        before.empty() ? EndOf(prefix) : std::min(before, EndOf(prefix)),
        limit);
  }

  absl::Status Erase(const std::string& key) override {
    return database_->Write(kLazy, "DELETE FROM entries WHERE key = ?", {key})
        .status();
  }

  absl::Status EraseUnder(const std::string& prefix) override {
    return database_
        ->Write(kLazy, "DELETE FROM entries WHERE key > ? AND key < ?",
                {prefix, EndOf(prefix)})
        .status();
  }

 private:
  absl::StatusOr<std::vector<std::string>> KeysBetween(const char* query,
                                                       const std::string& low,
                                                       const std::string& high,
                                                       size_t limit) {
    limit = std::min<size_t>(limit, std::numeric_limits<int64_t>::max());
    ASSIGN_OR_RETURN(
        Database::Rows rows,
        database_->Query(query, {low, high, static_cast<int64_t>(limit)}));
    std::vector<std::string> keys;
    for (auto& row : rows) keys.push_back(std::move(row[0].bytes));
    return keys;
  }

  std::shared_ptr<Database> database_;
};

}  // namespace

std::unique_ptr<Store> OpenSqliteStore(std::shared_ptr<Database> database) {
  return std::make_unique<SqliteStore>(std::move(database));
}

}  // namespace loudmill
