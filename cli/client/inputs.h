#ifndef CLI_CLIENT_INPUTS_H_
#define CLI_CLIENT_INPUTS_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"

namespace loudmill::cli {

// A file to work on.
struct Input {
  std::string path;  // As the user gave it; "-" is standard input.
  // The operand that it was found under; empty if the user named it.
  std::string folder = {};
  size_t operand_index = 0;
  // Further files of the same programme, such as one for each loudspeaker.
  std::vector<std::string> stems = {};
  absl::Status problem = {};  // Why a folder yields no file.
};

// The operands, with each folder replaced by the regular files under it, sorted
// by path. Names that start with a dot are left out.
absl::StatusOr<std::vector<Input>> ListInputs(
    std::span<const std::string> operands);

// A URL is one if it ends in a slash.
bool IsFolder(const std::string& path);

// What is said of a folder that holds no media.
absl::Status NoMediaError(const std::string& folder);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_INPUTS_H_
