#include "storage/encoding.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "storage/descriptor.h"

namespace loudmill {
namespace {

// The number of the first line whose meaning depends on the encoding.
std::optional<int> FirstLineBeyondAscii(absl::string_view text,
                                        Comments comments) {
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripLeadingAsciiWhitespace(line);
    if (comments == Comments::kHashLines && absl::StartsWith(line, "#"))
      continue;
    if (!std::all_of(line.begin(), line.end(), absl::ascii_isascii))
      return number;
  }
  return std::nullopt;
}

}  // namespace

absl::StatusOr<std::string> ReadUnicodeFile(const std::string& path,
                                            Comments comments) {
  ASSIGN_OR_RETURN(const std::string bytes, ReadTextFile(path));
  absl::StatusOr<DecodedText> text = DecodeText(bytes);
  RETURN_IF_ERROR(At(path, text.status()));
  const std::optional<int> unclear =
      text->is_guessed ? FirstLineBeyondAscii(text->utf8, comments)
                       : std::nullopt;
  if (!unclear) return std::move(text->utf8);
  return absl::InvalidArgumentError(absl::StrCat(
      path, ": line ", *unclear, " is not Unicode; save it as UTF-8"));
}

}  // namespace loudmill
