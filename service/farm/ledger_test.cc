#include "service/farm/ledger.h"

#include <map>
#include <random>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/clock.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using Keys = std::vector<std::string>;

// As a NATS cluster, which looks at every key to list any.
class CountingStore final : public Store {
 public:
  absl::Status AddMissing(std::span<const Entry> added) override {
    for (const Entry& entry : added) entries.emplace(entry.key, entry);
    return absl::OkStatus();
  }
  absl::StatusOr<Entry> Get(const std::string& key) override {
    ++cost;
    if (!entries.contains(key)) return absl::NotFoundError(key);
    return entries[key];
  }
  absl::Status Replace(const Entry& entry) override {
    entries[entry.key] = entry;
    return absl::OkStatus();
  }
  absl::StatusOr<loudmill::Keys> Keys(const std::string& prefix,
                                      const std::string& after,
                                      size_t limit) override {
    cost += entries.size();
    loudmill::Keys keys;
    for (auto it = entries.upper_bound(std::max(prefix, after));
         it != entries.end() && absl::StartsWith(it->first, prefix) &&
         keys.size() < limit;
         ++it) {
      keys.push_back(it->first);
    }
    return keys;
  }
  absl::StatusOr<loudmill::Keys> KeysBefore(const std::string& prefix,
                                            const std::string& before,
                                            size_t limit) override {
    loudmill::Keys keys = *Keys(prefix, "", SIZE_MAX);
    std::erase_if(keys, [&](const auto& key) {
      return !before.empty() && key >= before;
    });
    std::reverse(keys.begin(), keys.end());
    keys.resize(std::min(limit, keys.size()));
    return keys;
  }
  absl::Status Erase(const std::string& key) override {
    entries.erase(key);
    return absl::OkStatus();
  }
  absl::Status EraseUnder(const std::string& prefix) override {
    const loudmill::Keys keys = *Keys(prefix, "", SIZE_MAX);
    for (const std::string& key : keys) entries.erase(key);
    return absl::OkStatus();
  }
  bool has_sorted_keys() const override { return false; }
  bool is_replicated() const override { return true; }

  std::map<std::string, Entry> entries;
  size_t cost = 0;
};

class LedgerTest : public testing::Test {
 protected:
  // Of ten days ago and `seconds` more. Returns its id.
  std::string AddBatch(int64_t seconds, int jobs, v1::Job::State state) {
    std::string id = absl::StrFormat(
        "%014x%010x", absl::ToUnixMicros(start_ + absl::Seconds(seconds)),
        random_());
    std::vector<StoredJob> batch(jobs);
    for (int i = 0; i < jobs; ++i) {
      batch[i].mutable_job()->set_id(Ledger::JobId(id, i));
      batch[i].mutable_job()->set_state(state);
    }
    EXPECT_OK(ledger_.AddMissing(batch));
    return id;
  }

  void Expire(absl::Time time = absl::InfinitePast()) {
    EXPECT_OK(ledger_.ExpireBefore(time, [] { return true; }));
  }

  void ExpectPagesAsStored() {
    const Keys all = *ledger_.AllKeys();
    for (int i = 0; i < 200; ++i) {
      const std::string& some = all[random_() % all.size()];
      const KeyPage page = {owner_,
                            i % 3 == 0 ? Ledger::IdOf(some).substr(0, 24) : "",
                            i % 5 == 0   ? ""
                            : i % 5 == 1 ? some
                                         : all[random_() % all.size()],
                            random_() % 30, i % 2 == 0};
      const std::string prefix =
          absl::StrCat("job.", owner_, ".", page.batch_id);
      EXPECT_EQ(*ledger_.Keys(page),
                page.is_backwards
                    ? *store_->KeysBefore(prefix, page.from, page.limit)
                    : *store_->Keys(prefix, page.from, page.limit));
    }
  }

  std::mt19937 random_{1};
  const absl::Time start_ = absl::Now() - absl::Hours(240);
  const std::string owner_ = Ledger::OwnerOf("");
  CountingStore* store_ = new CountingStore;
  Ledger ledger_{std::unique_ptr<Store>(store_)};
};

TEST_F(LedgerTest, PagesFollowWhatIsStoredAndExpiredByAnyDaemon) {
  Expire();
  for (int i = 0; i < 60; ++i) {
    AddBatch(random_() % (1 << (i % 20)), 1 + i % 7,
             i % 3 ? v1::Job::QUEUED : v1::Job::FAILED);
  }
  ExpectPagesAsStored();
  Expire(absl::Now());
  ExpectPagesAsStored();
  // A daemon that keeps no index erases some jobs, and has stored others.
  std::erase_if(store_->entries,
                [&](const auto& /*entry*/) { return random_() % 3 == 0; });
  Expire();
  ExpectPagesAsStored();
  ASSERT_OK(store_->EraseUnder("job."));
  Expire();
  EXPECT_EQ(store_->entries.size(), 1U);  // The root.
}

TEST_F(LedgerTest, APageCostsTheSameAmongFewJobsAndMany) {
  Expire();
  std::vector<size_t> costs;
  for (int batches = 0; batches < 500; ++batches) {
    AddBatch(batches * 1000, 100, v1::Job::QUEUED);
    if (batches != 4 && batches != 499) continue;
    store_->cost = 0;
    EXPECT_EQ(ledger_.Keys({.owner = owner_, .limit = 101})->size(), 101U);
    costs.push_back(store_->cost);
  }
  EXPECT_EQ(costs[0], costs[1]);
}

TEST_F(LedgerTest, AnEndOutlastsAServerThatMissedIt) {
  const std::string key =
      *Ledger::KeyOf("", AddBatch(0, 1, v1::Job::RUNNING) + "-0");
  const Store::Entry running = store_->entries[key];
  ASSERT_OK(ledger_.Update(key, [](StoredJob& stored) {
    SetState(*stored.mutable_job(), v1::Job::SUCCEEDED, {});
    return true;
  }));
  store_->entries[key] = running;
  EXPECT_EQ(ledger_.Get(key)->job().state(), v1::Job::SUCCEEDED);
  store_->entries.erase(key);
  EXPECT_EQ(ledger_.Get(key)->job().state(), v1::Job::SUCCEEDED);
}

TEST_F(LedgerTest, AResultThatAServerMissedIsFoundOrReported) {
  const std::string key =
      *Ledger::KeyOf("", AddBatch(0, 1, v1::Job::SUCCEEDED) + "-0");
  StoredJob stored = *ledger_.Get(key);
  stored.set_claim("c");
  stored.set_result_parts(1);
  EXPECT_TRUE(FailsWith(ledger_.WithResult(key, stored),
                        absl::StatusCode::kDataLoss, "lost"));
  v1::JobResult result;
  result.mutable_measure()->set_input("a");
  ledger_.CopyResult(key, "c", result);
  EXPECT_EQ(ledger_.WithResult(key, stored)->result().measure().input(), "a");
}

TEST_F(LedgerTest, ABatchIsWholeThoughAServerMissedAWriteOfTheIndex) {
  Expire();
  const std::string id = AddBatch(0, 3, v1::Job::QUEUED);
  store_->entries[*Ledger::KeyOf("", id + "-3")] = {};
  EXPECT_EQ(ledger_.Keys({.owner = owner_, .batch_id = id, .limit = 9})->size(),
            4U);
}

}  // namespace
}  // namespace loudmill
