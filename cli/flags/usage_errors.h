// Usage errors that need a whole command, or all of them, to explain.

#ifndef CLI_FLAGS_USAGE_ERRORS_H_
#define CLI_FLAGS_USAGE_ERRORS_H_

#include <span>
#include <string>

#include "absl/status/status.h"
#include "cli/flags/arguments.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

// For `words` that are not empty and start with no command.
absl::Status UnknownCommand(std::span<const Command> commands,
                            std::span<const std::string> words);

// Refuses a flag that `command` lacks but others have, and names those.
absl::Status CheckForFlagsOfOthers(std::span<const Command> commands,
                                   const Command& command,
                                   std::span<const std::string> words);

// Refuses too few or too many operands, and the lack of a required flag.
absl::Status CheckArguments(const Command& command, const Arguments& arguments);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_USAGE_ERRORS_H_
