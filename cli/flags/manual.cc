#include "cli/flags/manual.h"

#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "cli/flags/help.h"

namespace loudmill::cli {
namespace {

// One line of text. \& keeps a leading dot from being a request.
std::string Roff(absl::string_view text) {
  return absl::StrCat(
      "\\&",
      absl::StrReplaceAll(
          text, {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {"`", "\\(ga"}}),
      "\n");
}

std::string ManSection(const Command& command) {
  std::string text = absl::StrCat(".SS\n", Roff(Synopsis(command)));
  for (absl::string_view paragraph :
       absl::StrSplit(command.description, '\n', absl::SkipEmpty())) {
    absl::StrAppend(&text, Roff(paragraph), ".PP\n");
  }
  for (const Flag& flag : command.flags) {
    absl::StrAppend(&text, ".TP\n.B\n", Roff(FlagSpelling(flag)),
                    Roff(FlagHelp(flag)));
  }
  for (const Example& example : command.examples) {
    absl::StrAppend(&text, ".PP\n", Roff(example.purpose), ".RS\n.EX\n",
                    Roff(example.line), ".EE\n.RE\n");
  }
  return absl::StrReplaceAll(
      text, {{".PP\n.TP\n", ".TP\n"}, {".PP\n.PP\n", ".PP\n"}});
}

// The body of a `case` branch that completes the value of `flag`.
std::string ValueCompletion(const Flag& flag) {
  std::string action;
  if (!flag.choices.empty()) {
    action = absl::StrCat(
        "words='", absl::StrReplaceAll(flag.choices, {{"|", " "}}), "' ");
  }
  if (flag.type == Flag::kFile) action += "paths=-f ";
  if (flag.type == Flag::kFolder) action += "paths=-d ";
  return action;
}

std::string CommandCompletion(const Command& command) {
  std::string text =
      absl::StrCat("    '", command.name, " '*)\n      case $previous in\n");
  std::string flags = "--help";
  for (const Flag& flag : command.flags) {
    absl::StrAppend(&flags, " --", flag.name);
    if (flag.type == Flag::kSwitch) continue;
    const std::string letter = {'|', '-', flag.letter};
    absl::StrAppend(&text, "        --", flag.name,
                    flag.letter != 0 ? letter : "", ") ", ValueCompletion(flag),
                    ";;\n");
  }
  return absl::StrCat(text, "        *) flags='", flags, "'",
                      command.operand == "FILE" ? " paths=-f" : "",
                      " ;;\n      esac ;;\n");
}

// Bash splits --flag=value into three words.
constexpr absl::string_view kBashFunction = R"(_loudmill() {
  local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD-1]}
  local flags='' words='' paths='' match
  [[ $current == = ]] && current=''
  [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD-2]}
  case "${COMP_WORDS[*]:1:COMP_CWORD-1} " in
@BRANCHES@  esac
  if [[ -n $flags && $current == -* ]]; then words=$flags paths=''; fi
  COMPREPLY=()
  while IFS= read -r match; do
    [[ -n $match ]] && COMPREPLY+=("$match")
  done < <(compgen -W "$words" -- "$current"; [[ -n $paths ]] && compgen "$paths" -- "$current")
  return 0
}
complete -o filenames -F _loudmill loudmill
)";

}  // namespace

std::string ManPage(std::span<const Command> commands,
                    absl::string_view version) {
  std::string text = absl::StrCat(
      ".TH LOUDMILL 1 \"\" \"loudmill ", version, "\" \"User Commands\"\n",
      ".SH NAME\nloudmill \\- ", kTagline, "\n",
      ".SH SYNOPSIS\n.B loudmill\n.I COMMAND\n[\\fIFILE\\fR...] "
      "[\\fIFLAGS\\fR]\n",
      ".SH DESCRIPTION\n", Roff(kFilesHelp), ".SH COMMANDS\n");
  for (const Command& command : commands) {
    text += ManSection(command);
  }
  return absl::StrCat(text, ".SH EXIT STATUS\n", Roff(kExitStatusHelp),
                      ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\n",
                      "If not empty, output has no colour.\n",
                      ".TP\n.B LOUDMILL_NO_AVX512\n",
                      "If not empty, AVX-512 is not used.\n");
}

std::string BashCompletion(std::span<const Command> commands) {
  std::string branches;
  std::vector<absl::string_view> first_words;
  std::vector<std::string> second_words;  // For each first word.
  for (const Command& command : commands) {
    branches += CommandCompletion(command);
    const std::pair<absl::string_view, absl::string_view> name =
        absl::StrSplit(command.name, ' ');
    if (first_words.empty() || first_words.back() != name.first) {
      first_words.push_back(name.first);
      second_words.emplace_back();
    }
    if (!name.second.empty())
      absl::StrAppend(&second_words.back(), " ", name.second);
  }
  for (size_t i = 0; i < first_words.size(); ++i) {
    if (second_words[i].empty()) continue;
    absl::StrAppend(&branches, "    '", first_words[i], " ') words='",
                    second_words[i], "' ;;\n");
  }
  absl::StrAppend(&branches, "    ' ') flags='--help --version' words='",
                  absl::StrJoin(first_words, " "), "' ;;\n");
  return absl::StrReplaceAll(kBashFunction, {{"@BRANCHES@", branches}});
}

}  // namespace loudmill::cli
