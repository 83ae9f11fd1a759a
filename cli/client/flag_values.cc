#include "cli/client/flag_values.h"

#include <limits>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "cli/flags/arguments.h"

namespace loudmill::cli {

std::pair<std::string, std::string> SplitAssignment(absl::string_view text) {
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(text, absl::MaxSplits('=', 1));
  return {std::string(absl::StripAsciiWhitespace(parts.first)),
          std::string(absl::StripAsciiWhitespace(parts.second))};
}

std::optional<uint64_t> ParseSize(absl::string_view text) {
  const size_t unit =
      text.empty()
          ? text.npos
          : absl::string_view("KMGT").find(absl::ascii_toupper(text.back()));
  const size_t shift = unit == text.npos ? 0 : 10 * (unit + 1);
  if (shift > 0) text.remove_suffix(1);
  uint64_t number = 0;
  if (!absl::SimpleAtoi(text, &number) ||
      number > std::numeric_limits<uint64_t>::max() >> shift) {
    return std::nullopt;
  }
  return number << shift;
}

absl::StatusOr<std::string> ReadFileOfFlag(const Flag& flag,
                                           const std::string& path,
                                           Comments comments) {
  absl::StatusOr<std::string> text = ReadUnicodeFile(path, comments);
  if (text.ok()) return text;
  return UsageError(
      absl::StrCat("--", flag.name, " ", text.status().message()));
}

namespace {

absl::Status ReadLimit(absl::string_view assignment, InputLimits& limits) {
  const auto [name, text] = SplitAssignment(assignment);
  const uint64_t value = ParseSize(text).value_or(0);
  std::vector<absl::string_view> names;
  for (const LimitInfo& info : AllLimits()) {
    names.push_back(info.name);
    if (info.name != name || value == 0) continue;
    limits[info.limit] = value;
    return absl::OkStatus();
  }
  return UsageError(
      absl::StrCat("--limit takes NAME=N, with N above 0 and NAME one of ",
                   absl::StrJoin(names, ", ")));
}

}  // namespace

absl::StatusOr<InputLimits> ReadLimits(const Arguments& arguments) {
  InputLimits limits;
  for (const std::string& list : arguments.AllTexts(kLimitFlag)) {
    for (const absl::string_view assignment : absl::StrSplit(list, ',')) {
      RETURN_IF_ERROR(ReadLimit(assignment, limits));
    }
  }
  return limits;
}

}  // namespace loudmill::cli
