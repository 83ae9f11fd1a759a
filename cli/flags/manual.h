#ifndef CLI_FLAGS_MANUAL_H_
#define CLI_FLAGS_MANUAL_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"
#include "cli/flags/command.h"

// Documents made from the table of commands, so that they cannot drift from it.

namespace loudmill::cli {

// loudmill(1), in roff.
std::string ManPage(std::span<const Command> commands,
                    absl::string_view version);

// A script that completes commands, flags and their values.
std::string BashCompletion(std::span<const Command> commands);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_MANUAL_H_
