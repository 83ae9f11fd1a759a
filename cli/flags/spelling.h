#ifndef CLI_FLAGS_SPELLING_H_
#define CLI_FLAGS_SPELLING_H_

#include <span>
#include <string>

#include "absl/strings/string_view.h"
#include "cli/flags/flag.h"

namespace loudmill::cli {

// "; did you mean X?", to end a message with.
std::string Suggest(absl::string_view meant);

// Suggest() if `word` is a likely slip for one of `known`, else "".
std::string DidYouMean(absl::string_view word,
                       std::span<const std::string> known);

// The same for a flag, spelt with its dashes.
std::string DidYouMeanFlag(absl::string_view spelling,
                           std::span<const Flag> flags);

}  // namespace loudmill::cli

#endif  // CLI_FLAGS_SPELLING_H_
