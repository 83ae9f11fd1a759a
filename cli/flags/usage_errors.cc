#include "cli/flags/usage_errors.h"

#include <algorithm>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "cli/flags/spelling.h"

namespace loudmill::cli {
namespace {

bool HasFlag(const Command& command, absl::string_view name) {
  return std::any_of(command.flags.begin(), command.flags.end(),
                     [&](const Flag& flag) { return flag.name == name; });
}

std::vector<absl::string_view> CommandsWithFlag(
    std::span<const Command> commands, absl::string_view name) {
  std::vector<absl::string_view> names;
  for (const Command& command : commands) {
    if (HasFlag(command, name)) names.push_back(command.name);
  }
  return names;
}

std::string SuggestCommand(std::span<const Command> commands,
                           std::span<const std::string> words) {
  const std::string& word = words[0];
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (absl::EndsWith(command.name, " " + word)) {
      return Suggest(command.name);
    }
    names.emplace_back(command.name);
  }
  if (const auto owners = CommandsWithFlag(commands, word);
      owners.size() == 1) {
    return Suggest(absl::StrCat(owners[0], " --", word));
  }
  const std::string for_two_words =
      words.size() > 1 ? DidYouMean(word + " " + words[1], names) : "";
  return for_two_words.empty() ? DidYouMean(word, names) : for_two_words;
}

}  // namespace

absl::Status UnknownCommand(std::span<const Command> commands,
                            std::span<const std::string> words) {
  const std::string& word = words[0];
  if (absl::StartsWith(word, "-")) {
    return UsageError(absl::StrCat("a command must come before ", word));
  }
  std::vector<absl::string_view> second_words;
  for (const Command& command : commands) {
    absl::string_view name = command.name;
    if (absl::ConsumePrefix(&name, word + " ")) second_words.push_back(name);
  }
  if (!second_words.empty()) {
    return UsageError(absl::StrCat(word, " must be followed by ",
                                   second_words.size() > 1 ? "one of " : "",
                                   absl::StrJoin(second_words, ", ")));
  }
  return UsageError(absl::StrCat("unknown command \"", word, "\"",
                                 SuggestCommand(commands, words)));
}

absl::Status CheckForFlagsOfOthers(std::span<const Command> commands,
                                   const Command& command,
                                   std::span<const std::string> words) {
  for (const absl::string_view word : words) {
    if (word == "--") break;
    if (!absl::StartsWith(word, "--")) continue;  // No value starts so.
    const absl::string_view spelling = word.substr(0, word.find('='));
    if (HasFlag(command, spelling.substr(2))) continue;
    const auto owners = CommandsWithFlag(commands, spelling.substr(2));
    if (owners.empty()) continue;
    return UsageError(absl::StrCat(
        command.name, " has no ", spelling, ", which is a flag of ",
        absl::StrJoin(owners, ", "), DidYouMeanFlag(spelling, command.flags)));
  }
  return absl::OkStatus();
}

absl::Status CheckArguments(const Command& command,
                            const Arguments& arguments) {
  const int count = static_cast<int>(arguments.operands().size());
  if (count < command.min_operands) {
    const bool has_vowel_first = command.operand.find_first_of("AEIO") == 0;
    return UsageError(absl::StrCat(command.name, " needs ",
                                   has_vowel_first ? "an " : "a ",
                                   command.operand));
  }
  if (count > command.max_operands) {
    return UsageError(absl::StrCat("unexpected argument \"",
                                   arguments.operands()[command.max_operands],
                                   "\""));
  }
  for (const Flag& flag : command.flags) {
    if (flag.required && !arguments.Has(flag)) {
      return UsageError(
          absl::StrCat(command.name, " needs --", flag.name, ". ", flag.help));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill::cli
