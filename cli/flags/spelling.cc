#include "cli/flags/spelling.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"

namespace loudmill::cli {
namespace {

// Levenshtein's distance, a row at a time.
size_t EditDistance(absl::string_view from, absl::string_view to) {
  std::vector<size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = std::exchange(
          row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

std::string Suggest(absl::string_view meant) {
  return absl::StrCat("; did you mean ", meant, "?");
}

std::string DidYouMean(absl::string_view word,
                       std::span<const std::string> known) {
  if (word.size() < 3) return "";
  const std::string* nearest = nullptr;
  size_t least_edits = 3;
  for (const std::string& candidate : known) {
    const size_t edits =
        absl::StartsWith(candidate, word) ? 1 : EditDistance(word, candidate);
    if (edits < least_edits) {
      least_edits = edits;
      nearest = &candidate;
    }
  }
  return nearest ? Suggest(*nearest) : "";
}

std::string DidYouMeanFlag(absl::string_view spelling,
                           std::span<const Flag> flags) {
  std::vector<std::string> known;
  known.reserve(flags.size());
  for (const Flag& flag : flags) known.push_back(absl::StrCat("--", flag.name));
  return DidYouMean(spelling, known);
}

}  // namespace loudmill::cli
