#include <algorithm>
#include <cstdint>
#include <utility>

#include "absl/time/clock.h"
#include "audio/status.h"
#include "service/channels/history.h"
#include "service/farm/store/database.h"

namespace loudmill {
namespace {

// Jobs share the database, and must not wait for a long read or erasure.
constexpr int64_t kRowsAtOnce = 500;

class SqliteHistory final : public History {
 public:
  SqliteHistory(std::shared_ptr<Database> database, absl::Duration retention)
      : database_(std::move(database)), retention_(retention) {}

  absl::Status Append(const Series& series, absl::Time time,
                      const std::string& record) override {
    return database_
        ->Write(Database::Commit::kLazy,
                "INSERT INTO history (channel, kind, time_ms, record) "
                "VALUES (?, ?, ?, ?)",
                {series.channel_id, int64_t{series.kind},
                 absl::ToUnixMillis(time), Database::Blob{record}})
        .status();
  }

  absl::Status Read(const Series& series, absl::Time start, absl::Time end,
                    Visit visit) override {
    int64_t time_ms = absl::ToUnixMillis(start);
    for (int64_t id = -1;;) {
      ASSIGN_OR_RETURN(
          const Database::Rows rows,
          database_->Query(
              "SELECT time_ms, id, record FROM history WHERE channel = ?1 AND "
              "kind = ?2 AND time_ms BETWEEN ?3 AND ?5 AND "
              "(time_ms > ?3 OR id > ?4) ORDER BY time_ms, id LIMIT ?6",
              {series.channel_id, int64_t{series.kind}, time_ms, id,
               absl::ToUnixMillis(end), kRowsAtOnce}));
      for (const auto& row : rows) {
        ASSIGN_OR_RETURN(const bool goes_on, visit(row[2].bytes));
        if (!goes_on) return absl::OkStatus();
      }
      if (std::ssize(rows) < kRowsAtOnce) return absl::OkStatus();
      time_ms = rows.back()[0].number;
      id = rows.back()[1].number;
    }
  }

  absl::StatusOr<std::optional<std::string>> LastBefore(
      const Series& series, absl::Time start) override {
    ASSIGN_OR_RETURN(
        Database::Rows rows,
        database_->Query("SELECT record FROM history WHERE channel = ? AND "
                         "kind = ? AND time_ms < ? "
                         "ORDER BY time_ms DESC, id DESC LIMIT 1",
                         {series.channel_id, int64_t{series.kind},
                          absl::ToUnixMillis(start)}));
    if (rows.empty()) return std::nullopt;
    return std::move(rows[0][0].bytes);
  }

  // Rows are added in about the order of their time, so the oldest come first.
  absl::StatusOr<bool> ForgetSome() override {
    ASSIGN_OR_RETURN(
        const Database::Rows erased,
        database_->Write(
            Database::Commit::kLazy,
            "DELETE FROM history WHERE time_ms < ? AND id IN "
            "(SELECT id FROM history ORDER BY id LIMIT ?) RETURNING id",
            {absl::ToUnixMillis(absl::Now() - retention_), kRowsAtOnce}));
    return !erased.empty();
  }

 private:
  const std::shared_ptr<Database> database_;
  const absl::Duration retention_;
};

}  // namespace

std::unique_ptr<History> OpenSqliteHistory(std::shared_ptr<Database> database,
                                           absl::Duration retention) {
  return std::make_unique<SqliteHistory>(std::move(database), retention);
}

}  // namespace loudmill
