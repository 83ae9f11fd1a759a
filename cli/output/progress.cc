#include "cli/output/progress.h"

#include <chrono>
#include <utility>

#include "absl/strings/str_cat.h"
#include "cli/output/terminal.h"

namespace loudmill::cli {

Progress::Progress(std::function<Line()> describe) {
  if (!CanShowProgress()) return;
  thread_ = std::thread(&Progress::Redraw, this, std::move(describe));
}

Progress::~Progress() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    has_ended_ = true;
  }
  ended_.notify_one();
  thread_.join();
  HideProgress();
}

void Progress::Redraw(const std::function<Line()>& describe) {
  constexpr std::chrono::milliseconds kPeriod(200);
  constexpr absl::string_view kSpinner = "-\\|/";
  std::unique_lock lock(mutex_);
  for (size_t turn = 0;
       !ended_.wait_for(lock, kPeriod, [&] { return has_ended_; }); ++turn) {
    const Line line = describe();
    ShowProgress(absl::StrCat(kSpinner.substr(turn % kSpinner.size(), 1), " ",
                              line.label),
                 line.detail);
  }
}

}  // namespace loudmill::cli
