#ifndef CLI_JOBS_READ_PATHS_H_
#define CLI_JOBS_READ_PATHS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

inline constexpr Flag kFromFlag = {
    .name = "from",
    .type = Flag::kFile,
    .value = "LIST",
    .help =
        "Also take the paths in this file, one a line; - is standard input."};

// The files of a batch: the operands after the first, then those of --from,
// with each folder that this machine sees replaced by its files.
absl::StatusOr<std::vector<std::string>> ReadPaths(const Arguments& arguments);

}  // namespace loudmill::cli

#endif  // CLI_JOBS_READ_PATHS_H_
