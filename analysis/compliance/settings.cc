#include "analysis/compliance/settings.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/utf8.h"

namespace loudmill {
namespace {

constexpr size_t kMostTextBytes = 64 << 10;

std::string Quoted(absl::string_view text) {
  return absl::StrCat("'", absl::CHexEscape(text.substr(0, 60)), "'");
}

absl::string_view BareValue(absl::string_view text) {
  text = absl::StripAsciiWhitespace(text);
  if (!text.empty() && (text[0] == '"' || text[0] == '\'')) {
    const size_t close = text.rfind(text[0]);
    if (close > 0) return text.substr(1, close - 1);
  }
  return absl::StripAsciiWhitespace(text.substr(0, text.find(" #")));
}

}  // namespace

absl::StatusOr<std::vector<Setting>> ParseSettings(absl::string_view text) {
  if (text.size() > kMostTextBytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("longer than ", kMostTextBytes, " bytes"));
  }
  ASSIGN_OR_RETURN(const DecodedText decoded, DecodeText(text));
  // What word processors put in.
  const std::string plain = absl::StrReplaceAll(
      WithPlainSpaces(decoded.utf8), {{absl::string_view("\0", 1), ""},
                                      {"\t", " "},
                                      {"\u201c", "\""},
                                      {"\u201d", "\""}});
  std::vector<Setting> settings;
  size_t number = 0;
  for (absl::string_view line : absl::StrSplit(plain, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line);
    if (line.empty() || line[0] == '#' || line[0] == ';') continue;
    const size_t split = line.find_first_of("=:");
    if (split == absl::string_view::npos) {
      return absl::InvalidArgumentError(absl::StrCat(
          "line ", number, ": expected 'key = value', not ", Quoted(line)));
    }
    std::string key = absl::StrReplaceAll(
        absl::AsciiStrToLower(
            absl::StripAsciiWhitespace(line.substr(0, split))),
        {{"-", "_"}, {" ", "_"}});
    for (const Setting& earlier : settings) {
      if (earlier.key != key) continue;
      return absl::InvalidArgumentError(
          absl::StrCat("line ", number, ": ", Quoted(key),
                       " was already given on line ", earlier.line));
    }
    settings.push_back({number, std::move(key),
                        std::string(BareValue(line.substr(split + 1)))});
  }
  return settings;
}

absl::StatusOr<double> ParseNumber(absl::string_view value, double lowest,
                                   double highest) {
  const std::string plain =
      absl::StrReplaceAll(absl::AsciiStrToLower(value), {{",", "."},
                                                         {"\u2212", "-"},
                                                         {"\u2013", "-"},
                                                         {"\u00b1", ""},
                                                         {"+/-", ""}});
  absl::string_view digits = plain;
  for (const char* unit : {"lufs", "lkfs", "dbtp", "db", "lu", "%", "s"}) {
    if (absl::ConsumeSuffix(&digits, unit)) break;
  }
  double number = 0;
  if (!absl::SimpleAtod(digits, &number) ||
      !(number >= lowest && number <= highest)) {
    return absl::InvalidArgumentError(absl::StrCat(
        Quoted(value), " is not a number from ", lowest, " to ", highest));
  }
  return number;
}

}  // namespace loudmill
