// For the commands that write a changed copy of each file, under -o or in its
// place.

#ifndef CLI_COMMANDS_COPIES_H_
#define CLI_COMMANDS_COPIES_H_

#include <string>

#include "absl/status/status.h"
#include "cli/commands/output_flag.h"
#include "cli/commands/overwrite.h"
#include "cli/commands/session.h"
#include "cli/flags/arguments.h"

namespace loudmill::cli {

inline constexpr Flag kCopyFlag = OutputFlag(
    "OUT",
    "The file to write, or a folder for the copies; - is standard output.",
    /*required=*/false);
inline constexpr Flag kInPlaceFlag = {
    .name = "in-place",
    .help = "Replace each file, atomically and with its permissions kept."};

inline absl::Status CheckCopyFlags(const Arguments& arguments) {
  if (arguments.Has(kCopyFlag) == arguments.Has(kInPlaceFlag)) {
    return UsageError("give either -o OUT or --in-place");
  }
  return CheckStandardOutput(arguments, kCopyFlag);
}

inline std::string CopyPath(const Arguments& arguments, const Input& input) {
  if (arguments.Has(kInPlaceFlag)) return input.path;
  const std::string output = arguments.Text(kCopyFlag);
  return IsFolder(output) ? PathIn(output, input) : output;
}

// Makes the folder for the copies, if one is named. Without --overwrite, a copy
// may replace its own input, and other media only if it `is_earlier_output`.
inline absl::Status PrepareCopies(
    const Arguments& arguments, const Session& session,
    absl::FunctionRef<bool(const Input&, const v1::InspectResponse&)>
        is_earlier_output) {
  const bool in_place = arguments.Has(kInPlaceFlag);
  ASSIGN_OR_RETURN(const bool is_to_folder,
                   PrepareFolder(arguments.Text(kCopyFlag),
                                 session.has_one_file() || in_place));
  for (const Input& input : session.inputs()) {
    if (input.path == "-" && (is_to_folder || in_place)) {
      return UsageError("standard input needs -o with a file");
    }
    const std::string output = CopyPath(arguments, input);
    if (in_place || IsSameFile(input.path, output)) continue;
    RETURN_IF_ERROR(CheckMayReplace(session.client(), arguments, kCopyFlag,
                                    output,
                                    [&](const v1::InspectResponse& file) {
                                      return is_earlier_output(input, file);
                                    }));
  }
  return absl::OkStatus();
}

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_COPIES_H_
