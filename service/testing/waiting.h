#ifndef SERVICE_TESTING_WAITING_H_
#define SERVICE_TESTING_WAITING_H_

#include <chrono>
#include <thread>

namespace loudmill {

// Whether `condition` comes true within a time that no loaded machine needs.
template <typename Condition>
[[nodiscard]] bool Eventually(Condition condition) {
  const auto deadline =
      std::chrono::steady_clock::now() + std::chrono::seconds(30);
  while (!condition()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace loudmill

#endif  // SERVICE_TESTING_WAITING_H_
