#ifndef CLI_FLAGS_COMMAND_H_
#define CLI_FLAGS_COMMAND_H_

#include <limits>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

// Where several apply, the greatest wins.
enum class ExitCode {
  kFine = 0,
  kFailedProfile = 1,
  kWrongUsage = 2,
  kNotProcessed = 3,
};

struct Example {
  absl::string_view purpose;  // One sentence.
  absl::string_view line;     // Starts with "loudmill".
};

// One command, described once. Each has a file with a function that returns
// this, and a row in cli/main.cc.
struct Command {
  static constexpr int kAny = std::numeric_limits<int>::max();

  absl::string_view name;     // "measure", or two words: "jobs submit".
  absl::string_view summary;  // A few words, for the list of commands.
  // Paragraphs, separated by '\n'; help wraps them.
  absl::string_view description = {};
  absl::string_view operand = {};  // What help calls one, such as "FILE".
  int min_operands = 0;
  int max_operands = 0;
  std::vector<Flag> flags = {};  // --help is implied.
  std::vector<Example> examples = {};
  // An error is printed, and exits with 2 if it is a UsageError(), else with 3.
  absl::StatusOr<ExitCode> (*run)(const Arguments& arguments) = nullptr;
};

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_COMMAND_H_
