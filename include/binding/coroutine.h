#ifndef INCLUDE_BINDING_COROUTINE_H_
#define INCLUDE_BINDING_COROUTINE_H_

#include <ucontext.h>

#include <functional>

namespace loudmill::binding {

// A function with a stack of its own, so that it can pause from any depth. It
// runs on the thread that resumes it: a thread of its own would cost more for
// each packet than decoding does, and would not survive a fork.
class Coroutine {
 public:
  // `body` must not throw. Once begun, it must return before this is destroyed.
  explicit Coroutine(std::function<void()> body);
  Coroutine(const Coroutine&) = delete;
  Coroutine& operator=(const Coroutine&) = delete;
  ~Coroutine();

  // Runs the body until it pauses or returns.
  void Resume();

  // For the body.
  void Pause();

  bool is_paused() const { return has_begun_ && !has_returned_; }

 private:
  static void Enter();

  std::function<void()> body_;
  void* stack_;
  ucontext_t inside_ = {};
  ucontext_t outside_ = {};
  bool has_begun_ = false;
  bool has_returned_ = false;
};

}  // namespace loudmill::binding

#endif  // INCLUDE_BINDING_COROUTINE_H_
