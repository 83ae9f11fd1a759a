#include "service/farm/store/database.h"

#include <fcntl.h>
#include <sqlite3.h>
#include <sys/file.h>

#include <cerrno>
#include <iterator>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Entry N takes the schema from version N to N + 1. Only ever append.
constexpr const char* kMigrations[] = {
    R"sql(
      CREATE TABLE entries (
        key TEXT PRIMARY KEY,
        revision INTEGER NOT NULL,
        value BLOB NOT NULL);
      CREATE TABLE tickets (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        priority INTEGER NOT NULL,
        owner TEXT NOT NULL,
        key TEXT NOT NULL,
        pushed_ms INTEGER NOT NULL,
        due_ms INTEGER NOT NULL DEFAULT 0,
        taken INTEGER NOT NULL DEFAULT 0);
      CREATE INDEX tickets_in_turn ON tickets (taken, priority, owner, id);
    )sql",
    R"sql(
      CREATE TABLE history (
        id INTEGER PRIMARY KEY,
        channel TEXT NOT NULL,
        kind INTEGER NOT NULL,
        time_ms INTEGER NOT NULL,
        record BLOB NOT NULL);
      CREATE INDEX history_in_time ON history (channel, kind, time_ms);
    )sql",
};

// For an operator's sqlite3 shell or a backup that holds a lock.
constexpr int kBusyTimeoutMs = 5000;

int Bind(sqlite3_stmt* statement, int index, const Database::Argument& value) {
  if (const auto* number = std::get_if<int64_t>(&value)) {
    return sqlite3_bind_int64(statement, index, *number);
  }
  // A null pointer would bind NULL, and an empty view may have one.
  const auto start = [](absl::string_view view) {
    return view.empty() ? "" : view.data();
  };
  if (const auto* text = std::get_if<absl::string_view>(&value)) {
    return sqlite3_bind_text64(statement, index, start(*text), text->size(),
                               SQLITE_STATIC, SQLITE_UTF8);
  }
  const absl::string_view bytes = std::get<Database::Blob>(value).bytes;
  return sqlite3_bind_blob64(statement, index, start(bytes), bytes.size(),
                             SQLITE_STATIC);
}

std::vector<Database::Cell> ReadRow(sqlite3_stmt* statement) {
  std::vector<Database::Cell> row(sqlite3_column_count(statement));
  for (int i = 0; i < std::ssize(row); ++i) {
    if (sqlite3_column_type(statement, i) == SQLITE_INTEGER) {
      row[i].number = sqlite3_column_int64(statement, i);
    } else if (const void* bytes = sqlite3_column_blob(statement, i)) {
      row[i].bytes.assign(static_cast<const char*>(bytes),
                          sqlite3_column_bytes(statement, i));
    }
  }
  return row;
}

absl::StatusOr<Descriptor> Lock(const std::string& path) {
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600));
  if (!file.is_open()) return ErrnoError(path);
  if (flock(file.number(), LOCK_EX | LOCK_NB) == 0) return file;
  if (errno != EWOULDBLOCK) return ErrnoError(path);
  return absl::FailedPreconditionError(absl::StrCat(
      path, ": another daemon is using this --state; share jobs with --queue"));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Database>> Database::Open(
    const std::string& folder) {
  std::unique_ptr<Database> database(new Database);
  ASSIGN_OR_RETURN(database->lock_file_, Lock(folder + "/jobs.lock"));
  // Debian's SQLite takes a path that starts with "file:" for a URI.
  const std::string path =
      (folder.starts_with('/') ? "" : "./") + folder + "/jobs.db";
  if (sqlite3_open(path.c_str(), &database->connection_) != SQLITE_OK) {
    return At(path, database->LastError());
  }
  RETURN_IF_ERROR(At(path, database->Prepare()));
  return database;
}

std::vector<std::string> Database::FilesIn(const std::string& folder) {
  return {folder + "/jobs.db", folder + "/jobs.db-wal", folder + "/jobs.db-shm",
          folder + "/jobs.lock"};
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(connection_);
}

absl::Status Database::Transact(Commit commit,
                                absl::FunctionRef<absl::Status()> work) {
  const std::lock_guard lock(mutex_);
  // IMMEDIATE, because a reader's upgrade fails with BUSY_SNAPSHOT, which the
  // busy timeout does not cover. `synchronous` cannot change in a transaction.
  RETURN_IF_ERROR(
      Execute(commit == Commit::kFlushed
                  ? "PRAGMA synchronous = FULL; BEGIN IMMEDIATE"
                  : "PRAGMA synchronous = NORMAL; BEGIN IMMEDIATE"));
  // A failed COMMIT may or may not have rolled back, and `work` may throw.
  const absl::Cleanup roll_back = [&] {
    if (sqlite3_get_autocommit(connection_) == 0)
      Execute("ROLLBACK").IgnoreError();
  };
  RETURN_IF_ERROR(work());
  return Execute("COMMIT");
}

absl::StatusOr<Database::Rows> Database::Query(
    const char* sql, std::initializer_list<Argument> arguments) {
  const std::lock_guard lock(mutex_);
  sqlite3_stmt*& statement = statements_[sql];
  if (statement == nullptr &&
      sqlite3_prepare_v2(connection_, sql, -1, &statement, nullptr) !=
          SQLITE_OK) {
    return LastError();
  }
  // Until it is reset a statement holds its snapshot, and until it is cleared
  // it points into `arguments`.
  const absl::Cleanup release = [&] {
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
  };
  int index = 0;
  for (const Argument& argument : arguments) {
    if (Bind(statement, ++index, argument) != SQLITE_OK) return LastError();
  }
  Rows rows;
  while (sqlite3_step(statement) == SQLITE_ROW) {
    rows.push_back(ReadRow(statement));
  }
  // Repeats the last step's error, if it had one.
  if (sqlite3_reset(statement) != SQLITE_OK) return LastError();
  return rows;
}

absl::StatusOr<Database::Rows> Database::Write(
    Commit commit, const char* sql, std::initializer_list<Argument> arguments) {
  Rows rows;
  RETURN_IF_ERROR(Transact(commit, [&]() -> absl::Status {
    ASSIGN_OR_RETURN(rows, Query(sql, arguments));
    return absl::OkStatus();
  }));
  return rows;
}

absl::Status Database::Prepare() {
  sqlite3_busy_timeout(connection_, kBusyTimeoutMs);
  ASSIGN_OR_RETURN(Rows rows, Query("PRAGMA user_version"));
  const int64_t found = rows[0][0].number;
  if (found < 0 || found > std::ssize(kMigrations)) {
    return absl::FailedPreconditionError(
        absl::StrCat("its schema is version ", found,
                     ", from a newer loudmill; this one knows up to ",
                     std::size(kMigrations)));
  }
  // A file system without shared memory answers with the old mode, not an
  // error.
  ASSIGN_OR_RETURN(rows, Query("PRAGMA journal_mode = WAL"));
  if (rows[0][0].bytes != "wal") {
    return absl::FailedPreconditionError("WAL mode needs a local disk");
  }
  // The log grows for as long as a backup reads, and by default never shrinks.
  RETURN_IF_ERROR(Execute("PRAGMA journal_size_limit = 8388608"));
  for (int64_t version = found; version < std::ssize(kMigrations); ++version) {
    RETURN_IF_ERROR(Transact(Commit::kFlushed, [&] {
      return Execute(absl::StrCat(kMigrations[version],
                                  "PRAGMA user_version = ", version + 1));
    }));
  }
  return absl::OkStatus();
}

absl::Status Database::Execute(const std::string& script) {
  return sqlite3_exec(connection_, script.c_str(), nullptr, nullptr, nullptr) ==
                 SQLITE_OK
             ? absl::OkStatus()
             : LastError();
}

absl::Status Database::LastError() const {
  absl::StatusCode code = absl::StatusCode::kUnavailable;
  switch (sqlite3_errcode(connection_)) {
    case SQLITE_FULL:
      code = absl::StatusCode::kResourceExhausted;
      break;
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      code = absl::StatusCode::kDataLoss;
      break;
    default:
      break;
  }
  return {code,
          absl::StrCat("the job database: ", sqlite3_errmsg(connection_))};
}

}  // namespace loudmill
