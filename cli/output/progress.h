#ifndef CLI_OUTPUT_PROGRESS_H_
#define CLI_OUTPUT_PROGRESS_H_

#include <condition_variable>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

namespace loudmill::cli {

// Keeps a progress line on the terminal while it lives. Work that is soon over
// shows none, and without a terminal this does nothing.
class Progress {
 public:
  struct Line {
    std::string label;
    std::string detail;
  };

  // `describe` is called on another thread.
  explicit Progress(std::function<Line()> describe);
  ~Progress();

 private:
  void Redraw(const std::function<Line()>& describe);

  std::mutex mutex_;
  std::condition_variable ended_;
  bool has_ended_ = false;
  std::thread thread_;
};

// Says how far the work on a file has come, for a line whose detail is `path`.
// An empty `stage` takes that back.
void ReportStage(const std::string& path, const std::string& stage);

}  // namespace loudmill::cli

#endif  // CLI_OUTPUT_PROGRESS_H_
