#include "cli/command_table.h"

#include <vector>

#include "cli/commands/commands.h"
#include "cli/serve/serve.h"

namespace loudmill::cli {

std::span<const Command> AllCommands() {
  static const auto* const commands = new std::vector<Command>{
      MeasureCommand(),
      CheckCommand(),
      DecodeCommand(),
      InspectCommand(),
      {.name = "tag", .summary = "Write loudness boxes into files"},
      {.name = "transcode", .summary = "Convert and normalise"},
      ServeCommand(),
  };
  return *commands;
}

}  // namespace loudmill::cli
