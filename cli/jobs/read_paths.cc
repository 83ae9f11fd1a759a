#include "cli/jobs/read_paths.h"

#include <unistd.h>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "cli/client/flag_values.h"
#include "cli/client/inputs.h"

namespace loudmill::cli {
namespace {

// Editors leave spaces around a path, and spreadsheets and "Copy as path" put
// it in quotes. They count only if a file here really has them in its name.
std::string PathOnLine(const std::string& line) {
  absl::string_view path = absl::StripAsciiWhitespace(line);
  if (path.size() > 2 && path.front() == '"' && path.back() == '"') {
    path = path.substr(1, path.size() - 2);
  }
  return path == line || access(line.c_str(), F_OK) == 0 ? line
                                                         : std::string(path);
}

absl::Status AppendList(const std::string& list,
                        std::vector<std::string>& paths) {
  ASSIGN_OR_RETURN(
      const std::string text,
      ReadFileOfFlag(kFromFlag, list == "-" ? "/dev/stdin" : list));
  if (absl::StrContains(text, '\0')) {
    return UsageError(absl::StrCat(
        "--from ", list, ": it holds a NUL character; give one path a line"));
  }
  for (const absl::string_view line :
       absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    paths.push_back(PathOnLine(std::string(line)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<std::string>> ReadPaths(const Arguments& arguments) {
  std::vector<std::string> named(arguments.operands().begin() + 1,
                                 arguments.operands().end());
  const std::string list = arguments.Text(kFromFlag);
  if (!list.empty()) RETURN_IF_ERROR(AppendList(list, named));
  if (named.empty()) {
    return UsageError(list.empty() ? "give the paths of the files, or --from"
                                   : "--from " + list + ": it holds no paths");
  }
  ASSIGN_OR_RETURN(const std::vector<Input> inputs, ListInputs(named));
  std::vector<std::string> paths;
  for (const Input& input : inputs) {
    RETURN_IF_ERROR(input.problem);
    if (input.path == "-" || !IsUtf8(input.path)) {
      return UsageError(absl::StrCat(
          input.path, ": a stored job needs a file with a UTF-8 path"));
    }
    paths.push_back(input.path);
  }
  return paths;
}

}  // namespace loudmill::cli
