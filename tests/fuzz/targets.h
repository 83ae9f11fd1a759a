// One entry point for each parser and decoder of ours. Each takes any bytes and
// may refuse them; it must not crash, hang or upset a sanitizer.

#ifndef TESTS_FUZZ_TARGETS_H_
#define TESTS_FUZZ_TARGETS_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"

namespace loudmill::fuzz {

struct Target {
  const char* name;
  absl::Status (*run)(std::span<const uint8_t> bytes);
  std::vector<std::string> seed_patterns;  // From the workspace root.

  // The files that match those, and all in tests/fuzz/seeds/NAME.
  std::vector<std::string> Seeds() const;
};

std::vector<Target> AllTargets();

}  // namespace loudmill::fuzz

#endif  // TESTS_FUZZ_TARGETS_H_
