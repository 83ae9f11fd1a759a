#include "cli/commands/output_flag.h"

#include <sys/stat.h>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "cli/client/inputs.h"
#include "cli/commands/common_flags.h"
#include "storage/descriptor.h"

namespace loudmill::cli {

absl::Status CheckStandardOutput(const Arguments& arguments,
                                 const Flag& output) {
  return arguments.Text(output) == "-" && arguments.Has(kJsonFlag)
             ? UsageError("--json and -o - cannot share standard output")
             : absl::OkStatus();
}

absl::StatusOr<bool> PrepareFolder(const std::string& output,
                                   bool is_one_file) {
  if (IsFolder(output)) return true;
  if (absl::EndsWith(output, "/")) {
    if (mkdir(output.c_str(), 0777) == 0) return true;
    return UsageError(ErrnoError(output).message());
  }
  if (is_one_file) return false;
  return UsageError(
      "several files need -o with a folder: one that exists, or a name that "
      "ends in /");
}

std::string PathIn(const std::string& folder, const std::string& path) {
  return absl::StrCat(folder, absl::EndsWith(folder, "/") ? "" : "/",
                      path.substr(path.rfind('/') + 1));
}

}  // namespace loudmill::cli
