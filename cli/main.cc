#include <cstdlib>
#include <span>
#include <string>
#include <vector>

#include "audio/version.h"
#include "cli/commands/commands.h"
#include "cli/flags/dispatch.h"
#include "cli/flags/manual.h"
#include "cli/jobs/jobs.h"
#include "cli/output/terminal.h"
#include "cli/serve/serve.h"
#include "hwy/targets.h"

namespace loudmill::cli {
namespace {

// Every command, in the order that help lists them.
std::span<const Command> AllCommands();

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

std::span<const Command> AllCommands() {
  static const auto* const commands = new std::vector<Command>{
      MeasureCommand(),   CheckCommand(),      FixCommand(),
      DecodeCommand(),    InspectCommand(),    TagCommand(),
      TranscodeCommand(), MonitorCommand(),    ProfilesCommand(),
      ServeCommand(),     JobsSubmitCommand(), JobsListCommand(),
      JobsWatchCommand(), JobsCancelCommand(), JobsResultCommand(),
      ManualCommand(),    CompletionCommand(),
  };
  return *commands;
}

}  // namespace
}  // namespace loudmill::cli

int main(int argc, char** argv) {
  namespace cli = loudmill::cli;
  if (const char* value = std::getenv("LOUDMILL_NO_AVX512"); value && *value) {
    hwy::DisableTargets(HWY_AVX3 | HWY_AVX3_DL);
  }
  const std::vector<std::string> words(argv + 1, argv + argc);
  return static_cast<int>(
      cli::Dispatch(cli::AllCommands(), loudmill::kVersion, words));
}
