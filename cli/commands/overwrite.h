// No output replaces media unasked. A shell makes that easy: `--report *.wav`
// and `-o *.wav` name the first input as the output.

#ifndef CLI_COMMANDS_OVERWRITE_H_
#define CLI_COMMANDS_OVERWRITE_H_

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "cli/client/client.h"
#include "cli/flags/arguments.h"
#include "cli/output/output_target.h"
#include "proto/inspect.pb.h"

namespace loudmill::cli {

inline constexpr Flag kReportFlag = {
    .name = "report",
    .type = Flag::kFile,
    .value = "OUT.html",
    .help = "Also write a report, as one web page to send or print."};
inline constexpr Flag kOverwriteMediaFlag = {
    .name = "overwrite",
    .help = "Replace any media at the output, not only an earlier output."};

// Call it before the work, so that a wrong path costs none. A UsageError() if
// the name is not that of a web page, or if the file there is not text.
absl::StatusOr<OutputTarget> OpenReport(const Arguments& arguments);

// A UsageError() if `path`, which `flag` leads to, holds media, unless
// --overwrite is given or the command may have written it.
absl::Status CheckMayReplace(
    const Client& client, const Arguments& arguments, const Flag& flag,
    const std::string& path,
    absl::FunctionRef<bool(const v1::InspectResponse&)> is_earlier_output);

// Whether the file at `path` has the very header that `decode` writes.
bool IsDecodedWav(const std::string& path);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_OVERWRITE_H_
