#ifndef CLI_CLIENT_LIMIT_FLAG_H_
#define CLI_CLIENT_LIMIT_FLAG_H_

#include "absl/status/status.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

inline constexpr Flag kLimitFlag = {
    .name = "limit",
    .type = Flag::kText,
    .value = "NAME=N",
    .help = "Change limits on input, such as channels=64,box-depth=16."};

// Sets the limits of --limit, for the whole process.
absl::Status ApplyLimits(const Arguments& arguments);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_LIMIT_FLAG_H_
