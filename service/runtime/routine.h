#ifndef SERVICE_RUNTIME_ROUTINE_H_
#define SERVICE_RUNTIME_ROUTINE_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace loudmill {

// A thread that takes a step at once, and then again after each `period`.
// Declare it after the members that the step uses.
class Routine {
 public:
  Routine(std::chrono::nanoseconds period, std::function<void(Routine&)> step);
  ~Routine() { Stop(); }

  // Takes the next step without waiting for its time.
  void Hurry();

  // Waits for the step that is under way.
  void Stop();

  // For a long step to ask.
  bool is_stopping() const { return stopping_; }

 private:
  std::mutex mutex_;
  std::condition_variable hurried_;
  bool is_due_ = false;
  std::atomic<bool> stopping_ = false;
  std::thread thread_;
};

}  // namespace loudmill

#endif  // SERVICE_RUNTIME_ROUTINE_H_
