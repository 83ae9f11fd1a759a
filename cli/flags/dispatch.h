#ifndef CLI_FLAGS_DISPATCH_H_
#define CLI_FLAGS_DISPATCH_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

// Finds the command that `words` name, checks its arguments and runs it, or
// answers --help or --version. Prints any error.
ExitCode Dispatch(std::span<const Command> commands, absl::string_view version,
                  std::span<const std::string> words);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_DISPATCH_H_
