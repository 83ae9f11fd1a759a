#include "service/farm/queue/sqlite_queue.h"

#include <array>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "audio/status.h"

namespace loudmill {
namespace {

using enum Database::Commit;

class SqliteQueue final : public Queue {
 public:
  explicit SqliteQueue(std::shared_ptr<Database> database)
      : database_(std::move(database)) {}

  absl::Status Push(const Lane& lane,
                    std::span<const std::string> keys) override {
    const int64_t now_ms = absl::ToUnixMillis(absl::Now());
    return database_->Transact(kFlushed, [&] {
      for (const std::string& key : keys) {
        RETURN_IF_ERROR(
            database_
                ->Query("INSERT INTO tickets (priority, owner, key, pushed_ms) "
                        "VALUES (?, ?, ?, ?)",
                        {lane.priority, lane.owner, key, now_ms})
                .status());
      }
      return absl::OkStatus();
    });
  }

  absl::StatusOr<std::optional<Ticket>> Take() override {
    const std::lock_guard lock(mutex_);
    RETURN_IF_ERROR(PutBackUnsettled());
    for (int priority = kPriorities - 1; priority >= 0; --priority) {
      std::string& last_owner = last_owners_[priority];
      for (const std::string& after : {last_owner, std::string()}) {
        ASSIGN_OR_RETURN(const Database::Rows rows,
                         FirstAfter(priority, after));
        if (rows.empty()) continue;
        const std::string id = absl::StrCat(rows[0][0].number);
        RETURN_IF_ERROR(database_
                            ->Write(kLazy,
                                    "UPDATE tickets SET taken = 1 WHERE id = ?",
                                    {id})
                            .status());
        last_owner = rows[0][1].bytes;
        return Ticket{rows[0][2].bytes, absl::FromUnixMillis(rows[0][3].number),
                      id};
      }
    }
    return std::nullopt;
  }

  void KeepAlive(const Ticket& /*ticket*/) override {}

  void PutBack(const Ticket& ticket, absl::Duration delay) override {
    Settle(ticket, MakeDue(ticket.receipt, absl::Now() + delay));
  }

  void Remove(const Ticket& ticket) override {
    Settle(ticket, database_
                       ->Write(kLazy, "DELETE FROM tickets WHERE id = ?",
                               {ticket.receipt})
                       .status());
  }

  absl::StatusOr<Depth> depth() override {
    ASSIGN_OR_RETURN(
        const Database::Rows rows,
        database_->Query("SELECT taken, count(*) FROM tickets GROUP BY taken"));
    Depth depth;
    for (const auto& row : rows) {
      (row[0].number == 0 ? depth.waiting : depth.taken) = row[1].number;
    }
    return depth;
  }

  bool is_shared() const override { return false; }

 private:
  absl::StatusOr<Database::Rows> FirstAfter(int priority,
                                            const std::string& owner) {
    return database_->Query(
        "SELECT id, owner, key, pushed_ms FROM tickets "
        "WHERE taken = 0 AND priority = ? AND owner > ? AND due_ms <= ? "
        "ORDER BY owner, id LIMIT 1",
        {priority, owner, absl::ToUnixMillis(absl::Now())});
  }

  absl::Status MakeDue(const std::string& id, absl::Time due) {
    return database_
        ->Write(kLazy, "UPDATE tickets SET taken = 0, due_ms = ? WHERE id = ?",
                {absl::ToUnixMillis(due), id})
        .status();
  }

  // No lease runs out here, so a ticket that a full disk left marked as taken
  // would stay so until a restart.
  void Settle(const Ticket& ticket, const absl::Status& written) {
    const std::lock_guard lock(mutex_);
    if (!written.ok()) unsettled_.insert(ticket.receipt);
  }

  absl::Status PutBackUnsettled() {
    for (; !unsettled_.empty(); unsettled_.erase(unsettled_.begin())) {
      RETURN_IF_ERROR(MakeDue(*unsettled_.begin(), absl::Now()));
    }
    return absl::OkStatus();
  }

  std::shared_ptr<Database> database_;
  std::mutex mutex_;
  std::array<std::string, kPriorities> last_owners_;
  std::set<std::string> unsettled_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Queue>> OpenSqliteQueue(
    std::shared_ptr<Database> database) {
  RETURN_IF_ERROR(
      database->Write(kLazy, "UPDATE tickets SET taken = 0 WHERE taken = 1")
          .status());
  return std::make_unique<SqliteQueue>(std::move(database));
}

}  // namespace loudmill
