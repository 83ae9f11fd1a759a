#include "service/runtime/scheduler.h"

#include <pthread.h>

#include <atomic>
#include <set>

#include "audio/reason.h"
#include "service/runtime/cpu_quota.h"
#include "service/testing/folder.h"
#include "service/testing/waiting.h"
#include "storage/io_wait.h"
#include "tests/support/status_matchers.h"

namespace loudmill {
namespace {

using enum absl::StatusCode;

class SchedulerTest : public testing::Test {
 protected:
  // Occupies one thread until `open_` is set.
  void Hold(Scheduler& scheduler) {
    const size_t before = holding_;
    ASSERT_OK(scheduler.Submit({.run = [this] {
      ++holding_;
      EXPECT_TRUE(Eventually([&] { return open_.load(); }));
    }}));
    ASSERT_TRUE(Eventually([&] { return holding_ > before; }));
  }

  std::atomic<size_t> holding_ = 0;
  std::atomic<bool> open_ = false;
};

TEST_F(SchedulerTest, RefusesBeyondItsThreadsAndQueueAndRunsTheRest) {
  std::atomic<int> done = 0;
  {
    Scheduler scheduler(2, 3);
    Hold(scheduler);
    Hold(scheduler);
    const Scheduler::Task task = {.run = [&] { ++done; }};
    for (int i = 0; i < 3; ++i) EXPECT_OK(scheduler.Submit(task));
    EXPECT_TRUE(FailsWith(scheduler.Submit(task), kResourceExhausted, "full"));
    scheduler.Close();
    EXPECT_TRUE(FailsWith(scheduler.Submit(task), kUnavailable, "shutting"));
    EXPECT_FALSE(scheduler.AwaitIdle(std::chrono::milliseconds(5)));
    EXPECT_EQ(done, 0);
    open_ = true;
  }
  EXPECT_EQ(done, 3);
}

TEST_F(SchedulerTest, AbandonedTasksGiveUpTheirPlaces) {
  Scheduler scheduler(1, 1);
  Hold(scheduler);
  EXPECT_OK(scheduler.Submit(
      {.run = [] { ADD_FAILURE(); }, .is_abandoned = [] { return true; }}));
  EXPECT_OK(scheduler.Submit({.run = [] {}}));
  open_ = true;
}

TEST_F(SchedulerTest, ATaskThatWaitsForBytesGivesUpItsPlaceButNotItsBound) {
  Scheduler scheduler(1, 3);
  // One wait without end, and many that are each too short to notice.
  for (const bool trickles : {false, true}) {
    EXPECT_OK(scheduler.Submit({.run = [this, trickles] {
      while (!open_) {
        int rounds = 0;
        AwaitIo([&](std::chrono::milliseconds /*timeout*/) {
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
          return open_ || (trickles && ++rounds == 20);
        });
      }
    }}));
  }
  Hold(scheduler);
  std::atomic<bool> has_run = false;
  EXPECT_OK(scheduler.Submit({.run = [&] { has_run = true; }}));
  EXPECT_EQ(ReasonOf(scheduler.Submit({})), Reason::kQueueFull);
  EXPECT_FALSE(scheduler.AwaitIdle(std::chrono::milliseconds(50)));
  EXPECT_FALSE(has_run);  // The one place is taken by a task that works.
  open_ = true;
  EXPECT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
}

TEST_F(SchedulerTest, ClientsTakeTurns) {
  std::string order;
  {
    Scheduler scheduler(1, 10);
    Hold(scheduler);
    for (const char client : std::string("aaaabbc")) {
      EXPECT_OK(scheduler.Submit(
          {.client = {client}, .run = [&order, client] { order += client; }}));
    }
    open_ = true;
  }
  EXPECT_EQ(order, "abcabaa");
}

TEST_F(SchedulerTest, ExactlyItsIdleThreadsHelp) {
  Scheduler scheduler(4, 0);
  Hold(scheduler);
  std::mutex mutex;
  std::set<std::thread::id> helpers;
  const auto part = [&](size_t) {
    EXPECT_TRUE(Eventually([&] {
      const std::lock_guard lock(mutex);
      helpers.insert(std::this_thread::get_id());
      return helpers.size() >= 3;
    }));
  };
  EXPECT_OK(scheduler.Submit({.run = [&] {
    EXPECT_EQ(scheduler.count(), 2U);
    scheduler.ForEach(20, part);
    open_ = true;
  }}));
  ASSERT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
  EXPECT_EQ(helpers.size(), 3U);
}

TEST_F(SchedulerTest, EveryPartRunsOnceWhileJobsCompete) {
  Scheduler scheduler(3, 200);
  for (size_t parts = 0; parts < 200; ++parts) {
    EXPECT_OK(scheduler.Submit({.run = [&scheduler, parts] {
      std::vector<int> runs(parts);
      scheduler.ForEach(parts, [&](size_t i) {
        scheduler.ForEach(1, [&](size_t) { ++runs[i]; });
      });
      EXPECT_EQ(runs, std::vector<int>(parts, 1));
    }}));
  }
}

TEST_F(SchedulerTest, WhatAPartThrowsReachesItsJobAfterTheOtherParts) {
  Scheduler scheduler(3, 0);
  EXPECT_OK(scheduler.Submit({.run = [&] {
    for (size_t failing = 0; failing < 3; ++failing) {
      std::atomic<int> started = 0;
      const auto part = [&](size_t index) {
        ++started;  // Each part waits for the others, so has its own thread.
        EXPECT_TRUE(Eventually([&] { return started == 3; }));
        if (index == failing) throw std::bad_alloc();
      };
      EXPECT_THROW(scheduler.ForEach(3, part), std::bad_alloc);
    }
  }}));
  EXPECT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
}

TEST_F(SchedulerTest, ATaskRunsBesideItsJob) {
  Scheduler scheduler(2, 0);
  EXPECT_OK(scheduler.Submit({.run = [&] {
    std::atomic<bool> has_run = false;
    const auto pending = scheduler.Start([&] { has_run = true; });
    EXPECT_TRUE(Eventually([&] { return has_run.load(); }));
  }}));
}

TEST_F(SchedulerTest, EveryTaskRunsOnceThoughNoThreadIsIdle) {
  for (const size_t threads : {1, 3}) {
    Scheduler scheduler(threads, 200);
    for (int job = 0; job < 200; ++job) {
      EXPECT_OK(scheduler.Submit({.run = [&scheduler] {
        int first_runs = 0;
        int second_runs = 0;
        auto first = scheduler.Start([&] { ++first_runs; });
        scheduler.Start([&] { ++second_runs; }).reset();
        first.reset();
        EXPECT_EQ(first_runs, 1);
        EXPECT_EQ(second_runs, 1);
      }}));
    }
  }
}

// While it lives no thread can start, as no stack of this size can be mapped.
class NoMoreThreads {
 public:
  NoMoreThreads() {
    pthread_getattr_default_np(&usual_);
    pthread_attr_t huge;
    pthread_attr_init(&huge);
    pthread_attr_setstacksize(&huge, size_t{1} << 60);
    pthread_setattr_default_np(&huge);
    pthread_attr_destroy(&huge);
  }
  ~NoMoreThreads() {
    pthread_setattr_default_np(&usual_);
    pthread_attr_destroy(&usual_);
  }

 private:
  pthread_attr_t usual_;
};

TEST_F(SchedulerTest, GoesOnWithTheThreadsThatItHas) {
  std::atomic<int> parts = 0;
  Scheduler scheduler(4, 2);
  Hold(scheduler);
  const NoMoreThreads no_more;
  const Scheduler::Task task = {.run = [&] {
    scheduler.ForEach(5, [&](size_t) { ++parts; });
    scheduler.Start([&] { ++parts; }).reset();
  }};
  EXPECT_OK(scheduler.Submit(task));
  EXPECT_OK(scheduler.Submit(task));
  EXPECT_EQ(ReasonOf(scheduler.Submit(task)), Reason::kQueueFull);
  open_ = true;
  ASSERT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
  EXPECT_EQ(parts, 12);
}

TEST_F(SchedulerTest, WithNoThreadItRefusesUntilOneCanStart) {
  Scheduler scheduler(2, 2);
  const Scheduler::Task task = {.run = [] {}};
  {
    const NoMoreThreads no_more;
    EXPECT_TRUE(
        FailsWith(scheduler.Submit(task), kResourceExhausted, "thread"));
    EXPECT_TRUE(FailsWith(scheduler.Admit(task), kResourceExhausted, "thread"));
  }
  EXPECT_OK(scheduler.Submit(task));
  EXPECT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
}

TEST_F(SchedulerTest, HelpersWorkUnderTheLimitsOfTheirJob) {
  Scheduler scheduler(4, 0);
  std::atomic<int> started = 0;
  for (const uint64_t channels : {2, 6}) {
    EXPECT_OK(scheduler.Submit({.run = [&, channels] {
      const InputLimits limits = {{Limit::kChannels, channels}};
      const LimitScope scope(&limits);
      scheduler.ForEach(2, [&](size_t) {
        ++started;  // Both jobs and both helpers are then at work.
        EXPECT_TRUE(Eventually([&] { return started == 4; }));
        EXPECT_EQ(LimitValue(Limit::kChannels), channels);
      });
    }}));
  }
  EXPECT_TRUE(scheduler.AwaitIdle(std::chrono::minutes(1)));
}

TEST(CpuQuotaTest, TakesTheTightestOfAGroupAndItsAncestors) {
  const TestFolder mount;
  mount.Write("cpu.max", "max 100000\n");
  mount.Write("pod/cpu.max", "150000 100000\n");
  mount.Write("pod/box/cpu.max", "400000 100000\n");
  EXPECT_EQ(CpuQuotaCores("0::/pod/box\n", mount.path()), 1.5);
  EXPECT_EQ(CpuQuotaCores("0::/\n", mount.path()), std::nullopt);
  EXPECT_EQ(CpuQuotaCores("0::/\n", mount / "pod/box"), 4);
  EXPECT_GE(DefaultThreadCount(), 1U);
}

TEST(CpuQuotaTest, ReadsVersion1) {
  const TestFolder mount;
  mount.Write("cpu/cpu.cfs_quota_us", "-1\n");
  mount.Write("cpu/cpu.cfs_period_us", "100000\n");
  mount.Write("cpu/box/cpu.cfs_quota_us", "50000\n");
  mount.Write("cpu/box/cpu.cfs_period_us", "100000\n");
  EXPECT_EQ(CpuQuotaCores("2:cpu,cpuacct:/box\n", mount.path()), 0.5);
  EXPECT_EQ(CpuQuotaCores("3:cpuset:/box\n1:cpu:/\n", mount.path()),
            std::nullopt);
}

}  // namespace
}  // namespace loudmill
