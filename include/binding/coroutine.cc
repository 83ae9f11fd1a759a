#include "include/binding/coroutine.h"

#include <sys/mman.h>

#include <cstddef>
#include <new>
#include <utility>

namespace loudmill::binding {
namespace {

// As a thread's. Only the pages that are touched take memory.
constexpr size_t kStackBytes = 8 << 20;
constexpr size_t kGuardBytes = 64 << 10;

// makecontext() cannot pass a pointer.
thread_local Coroutine* entering = nullptr;

}  // namespace

Coroutine::Coroutine(std::function<void()> body)
    : body_(std::move(body)),
      stack_(mmap(nullptr, kStackBytes, PROT_READ | PROT_WRITE,
                  MAP_PRIVATE | MAP_ANONYMOUS | MAP_STACK | MAP_NORESERVE, -1,
                  0)) {
  if (stack_ == MAP_FAILED) throw std::bad_alloc();
  mprotect(stack_, kGuardBytes, PROT_NONE);
  getcontext(&inside_);
  inside_.uc_stack.ss_sp = stack_;
  inside_.uc_stack.ss_size = kStackBytes;
  inside_.uc_link = &outside_;
  makecontext(&inside_, Enter, 0);
}

Coroutine::~Coroutine() { munmap(stack_, kStackBytes); }

void Coroutine::Resume() {
  if (has_returned_) return;
  has_begun_ = true;
  entering = this;
  swapcontext(&outside_, &inside_);
}

void Coroutine::Pause() { swapcontext(&inside_, &outside_); }

void Coroutine::Enter() {
  Coroutine* const self = entering;
  self->body_();
  self->has_returned_ = true;
}

}  // namespace loudmill::binding
