// -o, for the commands that write audio files.

#ifndef CLI_COMMANDS_OUTPUT_FLAG_H_
#define CLI_COMMANDS_OUTPUT_FLAG_H_

#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

constexpr Flag OutputFlag(absl::string_view value, absl::string_view help,
                          bool required) {
  return {.name = "output",
          .letter = 'o',
          .type = Flag::kFile,
          .value = value,
          .help = help,
          .required = required};
}

// A UsageError() if the output and --json would both go to standard output.
absl::Status CheckStandardOutput(const Arguments& arguments,
                                 const Flag& output);

// Whether `output` is a folder, which is made if it ends in a slash. A
// UsageError() if it is none, unless `is_one_file`.
absl::StatusOr<bool> PrepareFolder(const std::string& output, bool is_one_file);

// The file in `folder` that has the name of the one at `path`.
std::string PathIn(const std::string& folder, const std::string& path);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_OUTPUT_FLAG_H_
