#include "cli/command_table.h"

#include <vector>

#include "cli/commands/commands.h"
#include "cli/flags/manual.h"
#include "cli/jobs/jobs.h"
#include "cli/output/terminal.h"
#include "cli/serve/serve.h"

namespace loudmill::cli {
namespace {

// These two describe the table that they are in.

Command ManualCommand() {
  return {.name = "manual",
          .summary = "Print the man page",
          .description = "Prints loudmill(1) in roff.",
          .examples = {{"Read it.", "loudmill manual | man -l -"}},
          .run = [](const Arguments&) -> absl::StatusOr<ExitCode> {
            Print(ManPage(AllCommands(), kVersion));
            return ExitCode::kFine;
          }};
}

Command CompletionCommand() {
  return {.name = "completion bash",
          .summary = "Print a script that completes commands and flags",
          .description = "Prints a script for Bash's programmable completion.",
          .examples = {{"Turn it on in this shell.",
                        "source <(loudmill completion bash)"}},
          .run = [](const Arguments&) -> absl::StatusOr<ExitCode> {
            Print(BashCompletion(AllCommands()));
            return ExitCode::kFine;
          }};
}

}  // namespace

std::span<const Command> AllCommands() {
  static const auto* const commands = new std::vector<Command>{
      MeasureCommand(),    CheckCommand(),      DecodeCommand(),
      InspectCommand(),    TagCommand(),        TranscodeCommand(),
      MonitorCommand(),    ProfilesCommand(),   ServeCommand(),
      JobsSubmitCommand(), JobsListCommand(),   JobsWatchCommand(),
      JobsCancelCommand(), JobsResultCommand(), ManualCommand(),
      CompletionCommand(),
  };
  return *commands;
}

}  // namespace loudmill::cli
