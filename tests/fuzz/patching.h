#ifndef TESTS_FUZZ_PATCHING_H_
#define TESTS_FUZZ_PATCHING_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"

namespace loudmill::fuzz {

// Gives the input to each of the parsers that change a file where it lies.
absl::Status Patch(std::span<const uint8_t> bytes);

}  // namespace loudmill::fuzz

#endif  // TESTS_FUZZ_PATCHING_H_
