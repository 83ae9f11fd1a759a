#ifndef CLI_COMMAND_TABLE_H_
#define CLI_COMMAND_TABLE_H_

#include <span>

#include "absl/strings/string_view.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

inline constexpr absl::string_view kVersion = "0.1.0";

// Every command, in the order that help lists them.
std::span<const Command> AllCommands();

}  // namespace loudmill::cli

#endif  // CLI_COMMAND_TABLE_H_
