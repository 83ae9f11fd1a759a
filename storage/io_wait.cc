#include "storage/io_wait.h"

#include <algorithm>
#include <utility>

namespace loudmill {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kMostPatience(100);

thread_local IoWaitObserver* observer = nullptr;

}  // namespace

IoWaitObserver::IoWaitObserver()
    : outer_(std::exchange(observer, this)), patience_(kMostPatience) {}

IoWaitObserver::~IoWaitObserver() { observer = outer_; }

void AwaitIo(absl::FunctionRef<bool(milliseconds)> wait_for) {
  using Clock = IoWaitObserver::Clock;
  const auto wait_it_out = [&] {
    while (!wait_for(kMostPatience)) {
    }
  };
  if (observer == nullptr) return wait_it_out();
  IoWaitObserver& it = *observer;
  const Clock::time_point start = Clock::now();
  const Clock::time_point stall_time =
      start + std::min<Clock::duration>(
                  it.patience_ + (start - it.working_since_), kMostPatience);
  bool is_over = false;
  do {
    is_over = wait_for(
        std::max(milliseconds(0),
                 std::chrono::ceil<milliseconds>(stall_time - Clock::now())));
  } while (!is_over && Clock::now() < stall_time);
  if (!is_over) {
    struct Stall {
      IoWaitObserver& observer;
      ~Stall() { observer.OnResume(); }
    };
    it.OnStall();
    const Stall stall = {it};
    wait_it_out();
  }
  it.working_since_ = Clock::now();
  it.patience_ = std::max(stall_time - it.working_since_, Clock::duration(0));
}

}  // namespace loudmill
