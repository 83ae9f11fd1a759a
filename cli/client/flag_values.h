#ifndef CLI_CLIENT_FLAG_VALUES_H_
#define CLI_CLIENT_FLAG_VALUES_H_

#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/limits.h"
#include "cli/flags/arguments.h"
#include "cli/flags/flag.h"
#include "storage/encoding.h"

namespace loudmill::cli {

// "name = value", without the spaces.
std::pair<std::string, std::string> SplitAssignment(absl::string_view text);

// "4096" or "64G", in powers of 1024.
std::optional<uint64_t> ParseSize(absl::string_view text);

// ReadUnicodeFile() for the file that `flag` names. Failure is wrong usage.
absl::StatusOr<std::string> ReadFileOfFlag(const Flag& flag,
                                           const std::string& path,
                                           Comments comments = Comments::kNone);

inline constexpr Flag kLimitFlag = {
    .name = "limit",
    .type = Flag::kText,
    .value = "NAME=N",
    .help = "Change limits on input, such as channels=64,box-depth=16."};

absl::StatusOr<InputLimits> ReadLimits(const Arguments& arguments);

}  // namespace loudmill::cli

#endif  // CLI_CLIENT_FLAG_VALUES_H_
