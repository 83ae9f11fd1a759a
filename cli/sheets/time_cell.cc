#include "cli/sheets/time_cell.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "absl/time/time.h"
#include "audio/status.h"

namespace loudmill::cli {
namespace {

constexpr double kLongestSeconds = 1e9;

char OtherMark(char mark) { return mark == '.' ? ',' : '.'; }

absl::Status NotATime() {
  return absl::InvalidArgumentError(
      "is not a time; write seconds (90.5) or hours:minutes:seconds "
      "(0:01:30.5)");
}

bool IsDigits(absl::string_view text) {
  return !text.empty() &&
         std::all_of(text.begin(), text.end(), absl::ascii_isdigit);
}

// Whether `text` is a whole number in groups of three, as 1,234,567 is.
bool IsGrouped(absl::string_view text, char mark) {
  const std::vector<absl::string_view> groups = absl::StrSplit(text, mark);
  return groups.size() > 1 && groups[0].size() <= 3 && IsDigits(groups[0]) &&
         groups[0][0] != '0' &&
         std::all_of(groups.begin() + 1, groups.end(),
                     [](absl::string_view group) {
                       return group.size() == 3 && IsDigits(group);
                     });
}

// East Asian keyboards type U+FF01 to U+FF3F in place of '!' to '_'.
std::string Narrow(absl::string_view text) {
  std::string narrow;
  while (!text.empty()) {
    const bool is_wide =
        text.size() > 2 && absl::ConsumePrefix(&text, "\xef\xbc");
    narrow += is_wide ? static_cast<char>((text[0] & 0x3f) + ' ') : text[0];
    text.remove_prefix(1);
  }
  return narrow;
}

// In lower case, without a unit or the apostrophe that marks a cell as text.
std::string Bare(absl::string_view cell) {
  const std::string lower =
      absl::StrReplaceAll(absl::AsciiStrToLower(Narrow(cell)),
                          {{"\u2019", "'"}, {"a.m.", "am"}, {"p.m.", "pm"}});
  absl::string_view text = absl::StripPrefix(lower, "'");
  for (absl::string_view unit :
       {"seconds", "secs", "sec", "s", "\"", "\u2033"}) {
    if (absl::ConsumeSuffix(&text, unit)) break;
  }
  return std::string(absl::StripAsciiWhitespace(absl::StripPrefix(text, "+")));
}

absl::StatusOr<double> ParseDecimal(absl::string_view text, char mark) {
  const size_t point = std::min(text.find(mark), text.size());
  std::string plain(text.substr(0, point));
  for (const char grouping : {OtherMark(mark), ' ', '\''}) {
    if (IsGrouped(plain, grouping)) std::erase(plain, grouping);
  }
  if (point < text.size()) absl::StrAppend(&plain, ".", text.substr(point + 1));
  double number = 0;
  if (absl::StartsWith(plain, "-") ||
      plain.find_first_not_of("0123456789.e+-") != plain.npos ||
      !absl::SimpleAtod(plain, &number) || number > kLongestSeconds) {
    return NotATime();
  }
  return number;
}

absl::StatusOr<double> ParseClock(absl::string_view text, char mark) {
  const bool after_noon = absl::ConsumeSuffix(&text, "pm");
  const bool twelve_hours = after_noon || absl::ConsumeSuffix(&text, "am");
  const std::vector<absl::string_view> fields =
      absl::StrSplit(absl::StripAsciiWhitespace(text), absl::ByAnyChar(":;"));
  if (fields.size() == 4) {
    return absl::InvalidArgumentError(
        "is not a valid timecode, or is the only one in its row");
  }
  if (fields.size() > 3) return NotATime();
  double seconds = 0;
  for (size_t i = 0; i < fields.size(); ++i) {
    if (i + 1 < fields.size() && !IsDigits(fields[i])) return NotATime();
    ASSIGN_OR_RETURN(double field, ParseDecimal(fields[i], mark));
    if (i > 0 && field >= 60) return NotATime();
    if (i == 0 && twelve_hours) {
      if (field > 12) return NotATime();
      field = (field == 12 ? 0 : field) + (after_noon ? 12 : 0);
    }
    seconds = seconds * 60 + field;
  }
  // 1:30 is minutes and seconds, but 1:30 AM is hours and minutes.
  return twelve_hours && fields.size() == 2 ? seconds * 60 : seconds;
}

}  // namespace

std::optional<char> ProvenDecimalMark(absl::string_view cell) {
  const std::string text = Bare(cell);
  const size_t last = text.find_last_of(".,");
  if (last == text.npos) return {};
  const char mark = text[last];
  if (!IsGrouped(text, mark)) return mark;
  if (text.find(mark) != last) return OtherMark(mark);
  return {};
}

std::string ClockText(absl::string_view cell) {
  std::string text(absl::StripPrefix(Narrow(cell), "'"));
  if (text.size() == 6 && IsDigits(text))
    return text.insert(4, ":").insert(2, ":");
  if (!absl::StrContains(text, ':') && text.size() <= 11 &&
      std::ranges::count(text, '.') >= 2) {
    std::ranges::replace(text, '.', ':');
  }
  // Some editing systems part all the fields of drop-frame timecode so.
  if (std::ranges::count(text, ';') == 3) {
    for (int i = 0; i < 2; ++i) text[text.find(';')] = ':';
  }
  return text;
}

std::string WithoutDayCount(absl::string_view cell) {
  const std::string number = absl::StrReplaceAll(cell, {{",", "."}});
  double days = 0;
  // 0.30 is more likely half past midnight than 7:12.
  const bool is_fraction = absl::StartsWith(number, "0.") && number.size() > 5;
  if (!absl::SimpleAtod(number, &days) ||
      !(is_fraction ? days < 1 : days > 30'000 && days < 80'000))
    return std::string(cell);
  const absl::Time time =
      absl::FromCivil(absl::CivilDay(1899, 12, 30), absl::UTCTimeZone()) +
      absl::Hours(24 * days) + absl::Microseconds(500);
  return absl::FormatTime(is_fraction ? "%H:%M:%E3S" : "%Y-%m-%d %H:%M:%E3S",
                          time, absl::UTCTimeZone());
}

bool IsHoursAndMinutes(absl::string_view cell) {
  const std::string text = Bare(cell);
  return std::ranges::count(text, ':') == 2 || absl::EndsWith(text, "m");
}

absl::StatusOr<double> ParseTimeCell(absl::string_view cell,
                                     DecimalMark decimal) {
  const std::string text = Bare(cell);
  const std::optional<char> own_mark = ProvenDecimalMark(cell);
  if (!own_mark && !decimal.is_proven &&
      absl::StrContains(text, OtherMark(decimal.mark))) {
    return absl::InvalidArgumentError(
        "may be a fraction or thousands; write it with fewer decimals, or "
        "without the separator");
  }
  const char mark = own_mark.value_or(decimal.mark);
  // Traffic departments write half a minute as :30, and a whole one as :60.
  if (absl::StartsWith(text, ":") && text.rfind(':') == 0)
    return ParseDecimal(text.substr(1), mark);
  return absl::StrContains(text, ':') ? ParseClock(text, mark)
                                      : ParseDecimal(text, mark);
}

}  // namespace loudmill::cli
