#include "cli/client/batch.h"

#include <algorithm>
#include <atomic>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "audio/url.h"
#include "cli/output/progress.h"
#include "cli/output/terminal.h"
#include "report/text.h"
#include "service/runtime/threads.h"

namespace loudmill::cli {
namespace {

// Takes results in any order and shows them in the inputs'.
class Sequencer {
 public:
  Sequencer(std::span<const Input> inputs, BatchErrorHandler on_error)
      : inputs_(inputs), on_error_(on_error), results_(inputs.size()) {}

  void Add(size_t index, absl::StatusOr<ShowResult> result) {
    ++finished_;
    const std::lock_guard lock(mutex_);
    results_[index] = std::move(result);
    for (; shown_ < inputs_.size() && results_[shown_]; ++shown_) {
      Show(shown_, *std::exchange(results_[shown_], std::nullopt));
    }
  }

  Progress::Line Describe() const {
    return {absl::StrCat(finished_.load(), " of ", inputs_.size(), " done"),
            inputs_[std::min(shown_.load(), inputs_.size() - 1)].path};
  }

  ExitCode exit_code() const { return exit_code_; }

 private:
  void Show(size_t index, const absl::StatusOr<ShowResult>& result) {
    const Input& input = inputs_[index];
    if (!input.folder.empty() &&
        ReasonOf(result.status()) == Reason::kNotMedia) {
      strays_.push_back(input.path);
    } else if (result.ok()) {
      exit_code_ = std::max(exit_code_, (*result)());
    } else {
      Fail(input.path, result.status());
    }
    if (index + 1 == inputs_.size() ||
        inputs_[index + 1].operand_index != input.operand_index) {
      EndOperand(input.folder,
                 index + 1 - std::exchange(operand_start_, index + 1));
    }
  }

  // A delivery that is garbled looks like a stray file, so say which.
  void EndOperand(const std::string& folder, size_t file_count) {
    constexpr size_t kMostNames = 5;
    const size_t count = strays_.size();
    if (count == file_count) {
      Fail(folder, NoMediaError(folder));
    } else if (count > 0) {
      strays_.resize(std::min(count, kMostNames));
      PrintNote(absl::StrCat(
          "not media, so passed over: ", absl::StrJoin(strays_, ", "),
          count > kMostNames
              ? absl::StrCat(" and ", count - kMostNames, " more")
              : ""));
    }
    strays_.clear();
  }

  void Fail(const std::string& path, const absl::Status& error) {
    on_error_(WithoutSecrets(path), Naming(path, error));
    exit_code_ = ExitCode::kNotProcessed;
  }

  std::span<const Input> inputs_;
  BatchErrorHandler on_error_;
  std::atomic<size_t> finished_ = 0;
  std::atomic<size_t> shown_ = 0;

  std::mutex mutex_;
  std::vector<std::optional<absl::StatusOr<ShowResult>>> results_;
  size_t operand_start_ = 0;
  std::vector<absl::string_view> strays_;  // Of the current operand.
  ExitCode exit_code_ = ExitCode::kFine;
};

}  // namespace

ExitCode RunBatch(std::span<const Input> inputs, size_t at_once, BatchWork work,
                  BatchErrorHandler on_error) {
  if (inputs.empty()) return ExitCode::kFine;
  Sequencer sequencer(inputs, on_error);
  const Progress progress([&] { return sequencer.Describe(); });
  std::atomic<size_t> next = 0;
  const auto take_turns = [&] {
    // Once output fails, further results would be lost.
    for (size_t i = next++; i < inputs.size() && PrintStatus().ok();
         i = next++) {
      const Input& input = inputs[i];
      sequencer.Add(i, input.problem.ok() ? work(input) : input.problem);
    }
  };
  std::vector<std::thread> others;
  while (others.size() + 1 < std::min(at_once, inputs.size())) {
    absl::StatusOr<std::thread> thread = StartThread(take_turns);
    if (!thread.ok()) break;  // Fewer threads do the same work.
    others.push_back(*std::move(thread));
  }
  take_turns();
  for (std::thread& thread : others) thread.join();
  return sequencer.exit_code();
}

absl::Status Naming(const std::string& path, const absl::Status& error) {
  const std::string name = WithoutSecrets(path);
  const bool is_named =
      absl::StartsWith(AsUtf8(error.message()), AsUtf8(name) + ": ");
  return is_named ? error : At(name, error);
}

}  // namespace loudmill::cli
