// Early returns and context for absl::Status.
//
// Codes mean the same in every room: INVALID_ARGUMENT for malformed input,
// DATA_LOSS for input that is cut short or fails a checksum, UNIMPLEMENTED for
// a valid feature that we lack, OUT_OF_RANGE for input past a documented limit.

#ifndef AUDIO_STATUS_H_
#define AUDIO_STATUS_H_

#include <utility>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

// `status` with "<place>: " ahead of its message. OK stays OK.
absl::Status At(absl::string_view place, const absl::Status& status);

}  // namespace loudmill

#define RETURN_IF_ERROR(...)                                       \
  do {                                                             \
    if (absl::Status returned_ = (__VA_ARGS__); !returned_.ok()) { \
      return returned_;                                            \
    }                                                              \
  } while (false)

// ASSIGN_OR_RETURN(Config config, ParseConfig(bits));
#define ASSIGN_OR_RETURN(target, ...)                                 \
  LOUDMILL_ASSIGN_OR_RETURN(LOUDMILL_JOIN(result_, __LINE__), target, \
                            __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are declarations.
#define LOUDMILL_ASSIGN_OR_RETURN(result, target, ...) \
  auto result = (__VA_ARGS__);                         \
  if (!result.ok()) return std::move(result).status(); \
  target = *std::move(result)
// NOLINTEND(bugprone-macro-parentheses)
#define LOUDMILL_JOIN(left, right) LOUDMILL_JOIN_TOKENS(left, right)
#define LOUDMILL_JOIN_TOKENS(left, right) left##right

#endif  // AUDIO_STATUS_H_
