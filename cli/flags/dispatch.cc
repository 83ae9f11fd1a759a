#include "cli/flags/dispatch.h"

#include <algorithm>
#include <cstdio>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "audio/status.h"
#include "cli/flags/help.h"
#include "cli/flags/usage_errors.h"
#include "cli/output/terminal.h"

namespace loudmill::cli {
namespace {

size_t WordCount(const Command& command) {
  return absl::StrContains(command.name, ' ') ? 2 : 1;
}

const Command* FindCommand(std::span<const Command> commands,
                           std::span<const std::string> words) {
  for (const Command& command : commands) {
    const size_t count = WordCount(command);
    if (count <= words.size() &&
        command.name == absl::StrJoin(words.first(count), " ")) {
      return &command;
    }
  }
  return nullptr;
}

bool AsksForHelp(std::span<const std::string> words) {
  return std::any_of(
      words.begin(), std::find(words.begin(), words.end(), "--"),
      [](const std::string& word) { return word == "--help" || word == "-h"; });
}

absl::StatusOr<ExitCode> RunCommand(std::span<const Command> commands,
                                    const Command& command,
                                    std::span<const std::string> words) {
  if (AsksForHelp(words)) {
    Print(CommandHelp(command));
    return ExitCode::kFine;
  }
  RETURN_IF_ERROR(CheckForFlagsOfOthers(commands, command, words));
  ASSIGN_OR_RETURN(const Arguments arguments,
                   Arguments::Parse(command.flags, words));
  RETURN_IF_ERROR(CheckArguments(command, arguments));
  return command.run(arguments);
}

absl::StatusOr<ExitCode> RunWithoutCommand(std::span<const Command> commands,
                                           absl::string_view version,
                                           std::span<const std::string> words) {
  if (words.empty()) return UsageError("a command is needed");
  if (words[0] == "--version" || words[0] == "version") {
    Print(absl::StrCat("loudmill ", version, "\n"));
  } else if (words[0] == "help" || AsksForHelp(words)) {
    const Command* topic = FindCommand(commands, words.subspan(1));
    Print(topic != nullptr ? CommandHelp(*topic) : Overview(commands));
  } else {
    return UnknownCommand(commands, words);
  }
  return ExitCode::kFine;
}

void PrintUsage(std::span<const Command> commands, const Command* command) {
  std::string text;
  if (command != nullptr) {
    text = absl::StrCat("Usage: ", Synopsis(*command), "\nSee 'loudmill ",
                        command->name, " --help'.\n");
  } else {
    std::vector<absl::string_view> names;
    for (const Command& each : commands) {
      const absl::string_view name = each.name.substr(0, each.name.find(' '));
      if (names.empty() || names.back() != name) names.push_back(name);
    }
    text = absl::StrCat("Commands: ", absl::StrJoin(names, ", "),
                        "\nSee 'loudmill --help'.\n");
  }
  std::fputs(text.c_str(), stderr);
}

}  // namespace

ExitCode Dispatch(std::span<const Command> commands, absl::string_view version,
                  std::span<const std::string> words) {
  const Command* command = FindCommand(commands, words);
  const absl::StatusOr<ExitCode> result =
      command != nullptr
          ? RunCommand(commands, *command, words.subspan(WordCount(*command)))
          : RunWithoutCommand(commands, version, words);
  const absl::Status status = result.ok() ? PrintStatus() : result.status();
  if (status.ok()) return *result;
  PrintError(status.message());
  if (!IsUsageError(status)) return ExitCode::kNotProcessed;
  PrintUsage(commands, command);
  return ExitCode::kWrongUsage;
}

}  // namespace loudmill::cli
