#include "cli/flags/help.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "cli/output/terminal.h"
#include "report/text.h"

namespace loudmill::cli {
namespace {

std::string Title(absl::string_view title) {
  return Styled(Style::kBold, absl::StrCat(title, ":"));
}

absl::string_view ValueName(const Flag& flag) {
  return flag.value.empty() ? flag.choices : flag.value;
}

// A term with its meaning beside it from `column` on, or under it if too long.
std::string Definition(absl::string_view term, absl::string_view meaning,
                       size_t column) {
  std::string line = AlignLeft(absl::StrCat("  ", term, "  "), column);
  if (line.size() > column) {
    line = absl::StrCat("  ", term, "\n", std::string(column, ' '));
  }
  return absl::StrCat(line, Wrap(meaning, column), "\n");
}

std::string Examples(std::span<const Example> examples) {
  std::string text = Title(examples.size() == 1 ? "Example" : "Examples");
  for (const Example& example : examples) {
    absl::StrAppend(&text, "\n  ",
                    Styled(Style::kDim, Wrap(example.purpose, 2)), "\n    ",
                    example.line);
  }
  return text + "\n";
}

}  // namespace

std::string Overview(std::span<const Command> commands) {
  std::string text = absl::StrCat(
      "loudmill: ", kTagline, "\n\n", Title("Usage"),
      " loudmill COMMAND [FILE...] [FLAGS]\n\n", Title("Commands"), "\n");
  size_t longest = 0;
  for (const Command& command : commands) {
    longest = std::max(longest, command.name.size());
  }
  for (const Command& command : commands) {
    text += Definition(command.name, command.summary, longest + 4);
  }
  constexpr Example kExamples[] = {
      {"Check a folder for the CALM Act.",
       "loudmill check deliveries/ --profile atsc-a85"},
      {"See the flags of a command.", "loudmill check --help"},
      {"See which version this is.", "loudmill --version"}};
  return absl::StrCat(text, "\n", Wrap(kFilesHelp, 0), "\n\n",
                      Title("Exit status"), "\n  ", Wrap(kExitStatusHelp, 2),
                      "\n\n", Examples(kExamples));
}

std::string CommandHelp(const Command& command) {
  std::string text =
      absl::StrCat(Title("Usage"), " ", Synopsis(command), "\n\n");
  for (absl::string_view paragraph :
       absl::StrSplit(command.description, '\n', absl::SkipEmpty())) {
    absl::StrAppend(&text, Wrap(paragraph, 0), "\n\n");
  }
  absl::StrAppend(&text, Title("Flags"), "\n");
  constexpr size_t kHelpColumn = 28;
  for (const Flag& flag : command.flags) {
    text += Definition(FlagSpelling(flag), FlagHelp(flag), kHelpColumn);
  }
  text += Definition(FlagSpelling(kHelpFlag), kHelpFlag.help, kHelpColumn);
  return absl::StrCat(text, "\n", Examples(command.examples));
}

std::string Synopsis(const Command& command) {
  std::string text = absl::StrCat("loudmill ", command.name);
  if (command.max_operands > 0) {
    const bool optional = command.min_operands == 0;
    absl::StrAppend(&text, optional ? " [" : " ", command.operand,
                    command.max_operands > 1 ? "..." : "", optional ? "]" : "");
  }
  for (const Flag& flag : command.flags) {
    if (!flag.required) continue;
    absl::StrAppend(&text, " -",
                    flag.letter != 0 ? std::string(1, flag.letter)
                                     : absl::StrCat("-", flag.name),
                    " ", ValueName(flag));
  }
  return command.flags.empty() ? text : text + " [FLAGS]";
}

std::string FlagSpelling(const Flag& flag) {
  std::string text;
  if (flag.letter != 0) text = {'-', flag.letter, ',', ' '};
  absl::StrAppend(&text, "--", flag.name);
  if (flag.type != Flag::kSwitch) absl::StrAppend(&text, " ", ValueName(flag));
  return text;
}

std::string FlagHelp(const Flag& flag) {
  std::string text(flag.help);
  if (flag.type == Flag::kChoice && !flag.value.empty()) {
    absl::StrAppend(&text, " One of ",
                    absl::StrReplaceAll(flag.choices, {{"|", ", "}}), ".");
  }
  return text;
}

}  // namespace loudmill::cli
