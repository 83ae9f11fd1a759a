#include "audio/pipeline.h"

#include <array>
#include <new>
#include <numeric>
#include <utility>
#include <vector>

#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"
#include "tests/support/test_threads.h"

namespace loudmill {
namespace {

constexpr int kBatches = 500;

// Squares each number, and lists the squares in two stages.
struct Squares {
  absl::Status Run(IdleThreads& threads) {
    const auto list = [&](size_t stage) {
      return [this, stage](size_t slot) {
        if (stage == 1 && ring[slot] == throws_at) throw std::bad_alloc();
        if (stage == 0 && ring[slot] >= fails_from)
          return absl::DataLossError(std::to_string(ring[slot]));
        lists[stage].push_back(ring[slot]);
        return absl::OkStatus();
      };
    };
    const auto square = [&](size_t slot) {
      ring[slot] *= ring[slot];
      return absl::OkStatus();
    };
    Pipeline pipeline(threads, ring.size(),
                      {{square, true}, {list(0)}, {list(1)}});
    for (int number = 0; number < kBatches || !pipeline.empty();) {
      if (number < kBatches && !pipeline.full()) {
        ring[pipeline.next_slot()] = number++;
        pipeline.Push();
      } else if (absl::Status status = pipeline.Pop(); !status.ok()) {
        return status;
      }
    }
    return absl::OkStatus();
  }

  int fails_from = INT32_MAX;
  int throws_at = -1;
  std::array<int, 5> ring = {};
  std::array<std::vector<int>, 2> lists = {};
};

std::vector<int> FirstSquares(int count) {
  std::vector<int> squares;
  for (int number = 0; number < count; ++number)
    squares.push_back(number * number);
  return squares;
}

TEST(Pipeline, EachStageSeesEachBatchInOrderWithAnyNumberOfThreads) {
  for (const size_t idle : {0, 1, 7}) {
    TestThreads threads;
    threads.idle = idle;
    Squares squares;
    EXPECT_OK(squares.Run(threads));
    EXPECT_EQ(squares.lists[0], FirstSquares(kBatches));
    EXPECT_EQ(squares.lists[1], FirstSquares(kBatches));
    EXPECT_EQ(threads.errands_started > 0, idle > 0);
  }
}

TEST(Pipeline, AStageMayWaitForAPipelineOfItsOwn) {
  std::array<TestThreads, 4> threads;
  std::array<Squares, 3> ring;
  int checked = 0;
  Pipeline pipeline(
      threads.back(), ring.size(),
      {{[&](size_t slot) { return ring[slot].Run(threads[slot]); }},
       {[&](size_t slot) {
         EXPECT_EQ(std::exchange(ring[slot], {}).lists[1],
                   FirstSquares(kBatches));
         ++checked;
         return absl::OkStatus();
       }}});
  for (int pushed = 0; pushed < 9 || !pipeline.empty();) {
    if (pushed < 9 && !pipeline.full()) {
      pipeline.Push();
      ++pushed;
    } else {
      ASSERT_OK(pipeline.Pop());
    }
  }
  EXPECT_EQ(checked, 9);
}

TEST(Pipeline, StopsAtTheFirstFailure) {
  for (const int count : {0, 3, 101}) {
    TestThreads threads;
    Squares squares = {.fails_from = count * count};
    EXPECT_EQ(squares.Run(threads),
              absl::DataLossError(std::to_string(count * count)));
    EXPECT_EQ(squares.lists[1], FirstSquares(count));
  }
}

TEST(Pipeline, ThrowsOnItsOwnersThread) {
  for (int number = 0; number < 20; ++number) {
    TestThreads threads;
    Squares squares = {.throws_at = number * number};
    EXPECT_THROW(squares.Run(threads).IgnoreError(), std::bad_alloc);
  }
}

}  // namespace
}  // namespace loudmill
