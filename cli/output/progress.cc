#include "cli/output/progress.h"

#include <chrono>
#include <map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "cli/output/terminal.h"

namespace loudmill::cli {
namespace {

std::mutex stages_mutex;

std::map<std::string, std::string>& Stages() {
  static auto* const stages = new std::map<std::string, std::string>;
  return *stages;
}

std::string StageSuffix(const std::string& path) {
  const std::lock_guard lock(stages_mutex);
  const auto stage = Stages().find(path);
  return stage == Stages().end() ? "" : ", " + stage->second;
}

}  // namespace

void ReportStage(const std::string& path, const std::string& stage) {
  const std::lock_guard lock(stages_mutex);
  if (stage.empty()) {
    Stages().erase(path);
  } else {
    Stages()[path] = stage;
  }
}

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
                              line.label, StageSuffix(line.detail)),
                 line.detail);
  }
}

}  // namespace loudmill::cli
