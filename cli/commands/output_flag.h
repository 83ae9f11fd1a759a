// -o, for the commands that write audio files.

#ifndef CLI_COMMANDS_OUTPUT_FLAG_H_
#define CLI_COMMANDS_OUTPUT_FLAG_H_

#include <span>
#include <string>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/client/client.h"
#include "cli/client/inputs.h"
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

// A UsageError() if two media files would get one output. A sidecar, such as
// 01.cue beside 01.wav, does not count.
absl::Status CheckDistinct(
    const Client& client, std::span<const Input> inputs,
    absl::FunctionRef<std::string(const Input&)> output_path);

// The subfolders that outputs need. Those that stay empty go with this object.
class Subfolders {
 public:
  Subfolders() = default;
  Subfolders(const Subfolders&) = delete;
  Subfolders& operator=(const Subfolders&) = delete;
  ~Subfolders();

  // One that cannot be made is an error of its output, later.
  void MakeFor(const std::string& output_path);

 private:
  std::vector<std::string> made_;
};

// The place of `input` in `folder`: its name, under the folders that it was
// found in.
std::string PathIn(const std::string& folder, const Input& input);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_OUTPUT_FLAG_H_
