#ifndef CLI_CLIENT_BATCH_H_
#define CLI_CLIENT_BATCH_H_

#include <cstddef>
#include <functional>
#include <span>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cli/client/inputs.h"
#include "cli/flags/command.h"

namespace loudmill::cli {

// Shows one input's result, when its turn has come.
using ShowResult = std::function<ExitCode()>;

using BatchWork = absl::FunctionRef<absl::StatusOr<ShowResult>(const Input&)>;
using BatchErrorHandler =
    absl::FunctionRef<void(const std::string& path, const absl::Status&)>;

// Runs `work` on several inputs at once, and what it returns or `on_error` one
// at a time in the inputs' order. A file that was found in a folder and proves
// not to be media is passed over.
ExitCode RunBatch(std::span<const Input> inputs, size_t at_once, BatchWork work,
                  BatchErrorHandler on_error);

// `error`, with the file's name ahead of its message unless it is there.
absl::Status Naming(const std::string& path, const absl::Status& error);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_BATCH_H_
