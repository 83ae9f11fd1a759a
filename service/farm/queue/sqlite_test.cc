// What the store and the queue assume of SQLite.

#include <sqlite3.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <csignal>
#include <new>
#include <thread>

#include "service/farm/queue/sqlite_queue.h"
#include "service/farm/store/sqlite_store.h"
#include "service/testing/folder.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using Keys = std::vector<std::string>;

TEST(DatabaseTest, RefusesASecondDaemonANewerSchemaAndAnotherFile) {
  const TestFolder folder;
  ASSERT_OK_AND_ASSIGN(auto database, Database::Open(folder.path()));
  EXPECT_TRUE(FailsWith(Database::Open(folder.path()), kFailedPrecondition,
                        "another daemon"));
  ASSERT_OK(database->Query("PRAGMA user_version = 99"));
  database.reset();
  EXPECT_TRUE(
      FailsWith(Database::Open(folder.path()), kFailedPrecondition, "newer"));
  folder.Write("jobs.db", std::string(4096, 'x'));
  EXPECT_TRUE(FailsWith(Database::Open(folder.path()), kDataLoss, "jobs.db"));
}

TEST(DatabaseTest, AFullDiskLosesNeitherEntriesNorTickets) {
  const TestFolder folder;
  const std::shared_ptr<Database> database = *Database::Open(folder.path());
  const auto store = OpenSqliteStore(database);
  const auto queue = *OpenSqliteQueue(database);
  ASSERT_OK(queue->Push({1, "a"}, Keys{"job"}));
  const Queue::Ticket ticket = **queue->Take();

  ASSERT_OK(database->Query("PRAGMA max_page_count = 1"));
  const Store::Entry entries[] = {{"a.small", "x"},
                                  {"a.large", std::string(100'000, 'x')}};
  EXPECT_TRUE(
      FailsWith(store->AddMissing(entries), kResourceExhausted, "full"));
  EXPECT_EQ(*store->Keys("a.", "", 9), Keys{});
  ASSERT_OK(database->Query("PRAGMA query_only = 1"));
  queue->PutBack(ticket, absl::ZeroDuration());

  ASSERT_OK(database->Query("PRAGMA query_only = 0"));
  ASSERT_OK(database->Query("PRAGMA max_page_count = 1000"));
  EXPECT_OK(store->AddMissing(entries));
  EXPECT_EQ(queue->Take()->value().key, "job");
}

// A database, and an operator's sqlite3 shell beside it.
class SharedDatabaseTest : public testing::Test {
 protected:
  SharedDatabaseTest() { sqlite3_open((folder_ / "jobs.db").c_str(), &shell_); }
  ~SharedDatabaseTest() override { sqlite3_close(shell_); }

  void Type(const char* sql) {
    EXPECT_EQ(sqlite3_exec(shell_, sql, nullptr, nullptr, nullptr), SQLITE_OK);
  }

  absl::Status Add(const std::string& key, size_t bytes = 1) {
    return store_->AddMissing({{{key, std::string(bytes, 'x')}}});
  }

  off_t LogBytes() const {
    struct stat facts = {};
    stat((folder_ / "jobs.db-wal").c_str(), &facts);
    return facts.st_size;
  }

  const TestFolder folder_;
  const std::shared_ptr<Database> database_ = *Database::Open(folder_.path());
  const std::unique_ptr<Store> store_ = OpenSqliteStore(database_);
  sqlite3* shell_ = nullptr;
};

TEST_F(SharedDatabaseTest, AWriteWaitsForAnotherWriterAndSeesItsWork) {
  Type("BEGIN IMMEDIATE; INSERT INTO entries VALUES ('a.theirs', 1, '')");
  EXPECT_EQ(*store_->Keys("a.", "", 9), Keys{});
  std::thread other([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    Type("COMMIT");
  });
  EXPECT_OK(Add("a.ours"));
  other.join();
  EXPECT_EQ(*store_->Keys("a.", "", 9), (Keys{"a.ours", "a.theirs"}));
}

TEST_F(SharedDatabaseTest, TheLogShrinksAfterALongBackup) {
  Type("BEGIN; SELECT * FROM entries");
  ASSERT_OK(Add("a.large", 10 << 20));
  EXPECT_GT(LogBytes(), 10 << 20);
  Type("COMMIT");
  for (const char* key : {"a.checkpoints", "a.restarts"}) ASSERT_OK(Add(key));
  EXPECT_LE(LogBytes(), 8 << 20);
}

TEST_F(SharedDatabaseTest, ACommitThatTheDiskRefusesLeavesNothingOpen) {
  rlimit usual = {};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight = {static_cast<rlim_t>(LogBytes()), usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  const absl::Status refused = Add("a.refused");
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_TRUE(FailsWith(refused, kUnavailable, "I/O"));
  EXPECT_OK(Add("a.next"));
  EXPECT_EQ(*store_->Keys("a.", "", 9), Keys{"a.next"});
}

TEST_F(SharedDatabaseTest, RunningOutOfMemoryLeavesNothingOpen) {
  const auto work = [&]() -> absl::Status {
    EXPECT_OK(database_->Query("INSERT INTO entries VALUES ('a.half', 1, '')"));
    throw std::bad_alloc();
  };
  EXPECT_THROW(database_->Transact(Database::Commit::kLazy, work).IgnoreError(),
               std::bad_alloc);
  EXPECT_OK(Add("a.next"));
  EXPECT_EQ(*store_->Keys("a.", "", 9), Keys{"a.next"});
}

}  // namespace
}  // namespace loudmill
