#ifndef TESTS_SUPPORT_FILES_H_
#define TESTS_SUPPORT_FILES_H_

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace loudmill {

// A whole file, by its path from the workspace root. Fails the test if it
// cannot be read.
std::vector<uint8_t> ReadFile(const std::string& path);

// Writes `name` in the test's temporary folder and returns its path.
std::string WriteTemporaryFile(const std::string& name,
                               std::span<const uint8_t> bytes);

// "0000 002c" as bytes. White space is ignored.
std::vector<uint8_t> FromHex(absl::string_view hex);

}  // namespace loudmill

#endif  // TESTS_SUPPORT_FILES_H_
