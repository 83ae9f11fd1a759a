#ifndef CLI_SERVE_READ_SETTINGS_H_
#define CLI_SERVE_READ_SETTINGS_H_

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "cli/flags/arguments.h"
#include "service/settings.h"

namespace loudmill::cli::serve {

// Fills in the flags that were not given: from the environment, where
// --max-spool is LOUDMILL_MAX_SPOOL, and failing that from the file of
// --config.
absl::StatusOr<Arguments> WithEnvironmentAndFile(Arguments arguments);

absl::StatusOr<Settings> ReadSettings(const Arguments& arguments);

}  // namespace loudmill::cli::serve

#endif  // CLI_SERVE_READ_SETTINGS_H_
