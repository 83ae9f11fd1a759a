#ifndef CLI_FLAGS_SPELLING_H_
#define CLI_FLAGS_SPELLING_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"

namespace loudmill::cli {

// "; did you mean X?" if `word` is a likely slip for one of `known`, else "".
std::string DidYouMean(absl::string_view word,
                       std::span<const std::string> known);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_SPELLING_H_
