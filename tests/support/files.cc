#include "tests/support/files.h"

#include <fstream>
#include <iterator>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "gtest/gtest.h"

namespace loudmill {

std::vector<uint8_t> ReadFile(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << "cannot read " << path;
  return {std::istreambuf_iterator<char>(file), {}};
}

std::string WriteTemporaryFile(const std::string& name,
                               std::span<const uint8_t> bytes) {
  std::string path = testing::TempDir() + name;
  std::ofstream file(path, std::ios::binary);
  file.write(reinterpret_cast<const char*>(bytes.data()),
             static_cast<std::streamsize>(bytes.size()));
  EXPECT_TRUE(file.flush().good()) << "cannot write " << path;
  return path;
}

std::vector<uint8_t> FromHex(absl::string_view hex) {
  std::string digits(hex);
  std::erase_if(digits, absl::ascii_isspace);
  const std::string bytes = absl::HexStringToBytes(digits);
  return {bytes.begin(), bytes.end()};
}

}  // namespace loudmill
