// What both kinds of store and queue must do alike.

#include <thread>

#include "service/farm/queue/nats_queue.h"
#include "service/farm/queue/sqlite_queue.h"
#include "service/farm/store/nats_store.h"
#include "service/farm/store/sqlite_store.h"
#include "service/testing/nats_server.h"
#include "service/testing/waiting.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;
using Keys = std::vector<std::string>;

// The parameter says whether it is NATS.
class BackendTest : public testing::TestWithParam<bool> {
 protected:
  void SetUp() override {
    if (GetParam()) nats_.emplace();
    Open();
  }

  void Open(absl::Duration lease = absl::Minutes(1)) {
    store_.reset();
    queue_.reset();
    if (nats_) {
      ASSERT_OK_AND_ASSIGN(const auto jetstream,
                           JetStream::Connect({nats_->url(), ""}));
      ASSERT_OK_AND_ASSIGN(store_, OpenNatsStore(jetstream));
      ASSERT_OK_AND_ASSIGN(queue_, OpenNatsQueue(jetstream, lease));
    } else {
      ASSERT_OK_AND_ASSIGN(const std::shared_ptr<Database> database,
                           Database::Open(folder_.path()));
      store_ = OpenSqliteStore(database);
      ASSERT_OK_AND_ASSIGN(queue_, OpenSqliteQueue(database));
    }
  }

  absl::Status Add(const std::string& key, const std::string& value) {
    return store_->AddMissing({{{key, value}}});
  }

  Queue::Ticket AwaitTicket() {
    std::optional<Queue::Ticket> ticket;
    EXPECT_TRUE(Eventually([&] {
      ticket = queue_->Take().value_or(std::nullopt);
      return ticket.has_value();
    }));
    return ticket.value_or(Queue::Ticket());
  }

  TestFolder folder_;
  std::optional<NatsServer> nats_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Queue> queue_;
};

INSTANTIATE_TEST_SUITE_P(SqliteAndNats, BackendTest, testing::Bool());

TEST_P(BackendTest, TheFirstValueOfAKeyStaysWhateverItsBytes) {
  EXPECT_TRUE(FailsWith(store_->Get("a.0"), kNotFound, ""));
  for (const size_t size : {0UL, 1UL, 2UL, 3UL, Store::kMaxValueBytes}) {
    std::string value(size, 0);
    for (size_t i = 0; i < size; ++i) value[i] = static_cast<char>(i * 255);
    const std::string key = "a." + std::to_string(size);
    ASSERT_OK(Add(key, value));
    ASSERT_OK(Add(key, "second"));
    ASSERT_OK_AND_ASSIGN(const Store::Entry entry, store_->Get(key));
    EXPECT_TRUE(entry.value == value) << size;
  }
}

TEST_P(BackendTest, RacingWritersLoseNoUpdate) {
  ASSERT_OK(Add("a.count", ""));
  std::vector<std::thread> writers;
  for (int i = 0; i < 3; ++i) {
    writers.emplace_back([&] {
      for (int done = 0; done < 20;) {
        ASSERT_OK_AND_ASSIGN(Store::Entry entry, store_->Get("a.count"));
        entry.value += 'x';
        const absl::Status status = store_->Replace(entry);
        ASSERT_TRUE(status.ok() || absl::IsAborted(status)) << status;
        done += status.ok();
      }
    });
  }
  for (std::thread& writer : writers) writer.join();
  EXPECT_EQ(store_->Get("a.count")->value.size(), 60U);
}

TEST_P(BackendTest, KeysAreListedInOrderAndErased) {
  for (const char* key : {"a.c", "a.b.2", "a.b.1", "ab.c", "a.a"}) {
    ASSERT_OK(Add(key, "x"));
  }
  EXPECT_EQ(*store_->Keys("a.", "", 9), (Keys{"a.a", "a.b.1", "a.b.2", "a.c"}));
  EXPECT_EQ(*store_->Keys("a.", "a.a", 2), (Keys{"a.b.1", "a.b.2"}));
  ASSERT_OK_AND_ASSIGN(const Store::Entry stale, store_->Get("a.c"));
  ASSERT_OK(store_->EraseUnder("a.b."));
  ASSERT_OK(store_->Erase("a.c"));
  EXPECT_TRUE(FailsWith(store_->Replace(stale), kAborted, ""));
  EXPECT_EQ(*store_->Keys("a.", "", 9), Keys{"a.a"});
  EXPECT_EQ(*store_->Keys("z.", "", 9), Keys{});
}

TEST_P(BackendTest, PriorityGoesFirstAndOwnersTakeTurns) {
  ASSERT_OK(queue_->Push({0, "a"}, Keys{"low"}));
  ASSERT_OK(queue_->Push({1, "a"}, Keys{"a1", "a2", "a3"}));
  ASSERT_OK(queue_->Push({1, "b"}, Keys{"b1", "b2"}));
  ASSERT_OK(queue_->Push({2, "b"}, Keys{"high"}));
  EXPECT_TRUE(Eventually([&] { return queue_->depth()->waiting == 7; }));
  for (const char* key : {"high", "a1", "b1", "a2", "b2", "a3", "low"}) {
    EXPECT_EQ(AwaitTicket().key, key);
  }
  EXPECT_FALSE(queue_->Take()->has_value());
  EXPECT_EQ(queue_->depth()->taken, 7U);
}

TEST_P(BackendTest, ATicketThatIsPutBackComesRoundAfterItsDelay) {
  ASSERT_OK(queue_->Push({1, "a"}, Keys{"later", "sooner"}));
  queue_->PutBack(AwaitTicket(), absl::Hours(1));
  queue_->PutBack(AwaitTicket(), absl::Milliseconds(20));
  const Queue::Ticket again = AwaitTicket();
  EXPECT_EQ(again.key, "sooner");
  queue_->Remove(again);
  EXPECT_TRUE(Eventually(
      [&] { return queue_->depth()->waiting + queue_->depth()->taken == 1; }));
}

TEST_P(BackendTest, WhatADeadTakerHeldIsHandedOutAgain) {
  Open(absl::Milliseconds(200));
  ASSERT_OK(Add("a.kept", "x"));
  ASSERT_OK(queue_->Push({1, "a"}, Keys{"held"}));
  EXPECT_EQ(AwaitTicket().key, "held");
  if (nats_) {
    nats_->Kill();
    EXPECT_TRUE(FailsWith(store_->Get("a.kept"), kUnavailable, "NATS"));
    nats_->Start();
  } else {
    Open();
  }
  EXPECT_EQ(AwaitTicket().key, "held");
  EXPECT_EQ(store_->Get("a.kept")->value, "x");
}

}  // namespace
}  // namespace loudmill
