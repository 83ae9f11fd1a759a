#include "media/log/clock_time.h"

#include <algorithm>
#include <array>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr std::array<absl::string_view, 12> kMonths = {
    "jan", "feb", "mar", "apr", "may", "jun",
    "jul", "aug", "sep", "oct", "nov", "dec"};
constexpr std::array<absl::string_view, 7> kWeekdays = {
    "mon", "tue", "wed", "thu", "fri", "sat", "sun"};

absl::Status NotATime() {
  return absl::InvalidArgumentError(
      "is not a time of day; write 23:59:55 or 11:59:55 PM");
}

std::optional<int> Digits(absl::string_view text, size_t most) {
  int number = 0;
  if (text.size() > most || !std::ranges::all_of(text, absl::ascii_isdigit) ||
      !absl::SimpleAtoi(text, &number)) {
    return std::nullopt;
  }
  return number;
}

std::optional<absl::CivilDay> Day(int year, int month, int day) {
  const absl::CivilDay civil(year < 100 ? 2000 + year : year, month, day);
  if (civil.month() != month || civil.day() != day) return std::nullopt;
  return civil;
}

absl::Status ReadDate(absl::string_view text, ClockTime& time) {
  std::vector<int> numbers;
  int named_month = 0;
  bool is_readable = true;
  for (const absl::string_view word :
       absl::StrSplit(text, absl::ByAnyChar("-/., "), absl::SkipEmpty())) {
    const auto* month = std::ranges::find(kMonths, word.substr(0, 3));
    if (const std::optional<int> number = Digits(word, 8)) {
      numbers.push_back(*number);
    } else if (month != kMonths.end()) {
      named_month = static_cast<int>(month - kMonths.begin()) + 1;
    } else {
      is_readable &= std::ranges::count(kWeekdays, word.substr(0, 3)) != 0;
    }
  }
  if (numbers.size() == 1 && numbers[0] > 9999'99) {
    numbers = {numbers[0] / 1'00'00, numbers[0] / 100 % 100, numbers[0] % 100};
  }
  if (named_month != 0 && numbers.size() == 2) {
    time.day = numbers[0] > 31 ? Day(numbers[0], named_month, numbers[1])
                               : Day(numbers[1], named_month, numbers[0]);
  } else if (named_month == 0 && numbers.size() == 3 && numbers[0] > 31) {
    time.day = Day(numbers[0], numbers[1], numbers[2]);
  } else if (named_month == 0 && numbers.size() == 3) {
    time.day = Day(numbers[2], numbers[1], numbers[0]);
    // Nobody who parts a date with points puts the month first.
    if (!absl::StrContains(text, '.') && numbers[0] != numbers[1]) {
      (time.day ? time.other_day : time.day) =
          Day(numbers[2], numbers[0], numbers[1]);
    }
  }
  if (is_readable && time.day && time.day->year() < 3000)
    return absl::OkStatus();
  return absl::InvalidArgumentError("has no valid date; write 2026-12-24");
}

// Takes "z", "utc", "+01:00", "-0500" or "utc+1" off the end of `text`.
absl::Status ConsumeZone(absl::string_view& text, ClockTime& time) {
  if (const size_t sign = text.find_first_of("+-"); sign != text.npos) {
    const std::string digits =
        absl::StrReplaceAll(text.substr(sign + 1), {{":", ""}});
    const int hhmm =
        Digits(digits, 4).value_or(9999) * (digits.size() <= 2 ? 100 : 1);
    if (hhmm > 1500 || hhmm % 100 > 59) return NotATime();
    time.utc_offset_seconds =
        (hhmm / 100 * 60 + hhmm % 100) * (text[sign] == '-' ? -60 : 60);
    text = absl::StripAsciiWhitespace(text.substr(0, sign));
  }
  for (const absl::string_view name : {"z", "utc", "gmt"}) {
    if (absl::ConsumeSuffix(&text, name) && !time.utc_offset_seconds)
      time.utc_offset_seconds = 0;
  }
  text = absl::StripAsciiWhitespace(text);
  return absl::OkStatus();
}

// Takes the half of the day off the end of `text`, and returns its first hour.
// American traffic systems write XM for the hours after the log's midnight.
std::optional<int> ConsumeHalfDay(absl::string_view& text) {
  constexpr std::array<std::pair<absl::string_view, int>, 5> kHalves = {
      {{"am", 0}, {"pm", 12}, {"xm", 24}, {"a", 0}, {"p", 12}}};
  for (const auto& [name, hour] : kHalves) {
    if (absl::ConsumeSuffix(&text, name)) return hour;
  }
  return std::nullopt;
}

absl::Status ReadTimeOfDay(absl::string_view text, ClockTime& time) {
  RETURN_IF_ERROR(ConsumeZone(text, time));
  const std::optional<int> half_day = ConsumeHalfDay(text);
  text = absl::StripAsciiWhitespace(text);
  const std::pair<absl::string_view, absl::string_view> whole_and_fraction =
      absl::StrSplit(text, absl::MaxSplits(absl::ByAnyChar(".,"), 1));
  const auto [whole, decimals] = whole_and_fraction;
  std::vector<int> fields;
  for (const absl::string_view field :
       absl::StrSplit(whole, absl::ByAnyChar(":;"))) {
    fields.push_back(Digits(field, 2).value_or(100));
  }
  const size_t count = fields.size();
  fields.resize(4);
  double fraction = 0;
  if (count > 4 || fields[0] > (half_day ? 12 : 47) || fields[1] > 59 ||
      fields[2] > 59 || fields[3] > 99 ||
      !std::ranges::all_of(decimals, absl::ascii_isdigit) ||
      !absl::SimpleAtod("0." + std::string(decimals), &fraction) ||
      (count != 3 && !decimals.empty())) {
    return NotATime();
  }
  const int hour = half_day ? fields[0] % 12 + *half_day : fields[0];
  time.seconds = (hour * 60 + fields[1]) * 60 + fields[2] + fraction;
  if (count == 4) {
    time.frames = fields[3];
    time.timecode =
        std::to_string(hour) + std::string(whole.substr(whole.find(':')));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ClockTime> ParseClockTime(absl::string_view text) {
  const std::string plain = absl::StrReplaceAll(
      absl::AsciiStrToLower(absl::StripAsciiWhitespace(text)),
      {{"a.m.", "am"}, {"p.m.", "pm"}, {"年", "-"}, {"月", "-"}, {"日", " "}});
  size_t start = plain.find(':');
  if (start == plain.npos) return NotATime();
  while (start > 0 && absl::ascii_isdigit(plain[start - 1])) --start;
  ClockTime time;
  RETURN_IF_ERROR(ReadTimeOfDay(absl::string_view(plain).substr(start), time));
  const absl::string_view date =
      absl::StripSuffix(absl::string_view(plain).substr(0, start), "t");
  if (!date.empty()) RETURN_IF_ERROR(ReadDate(date, time));
  return time;
}

}  // namespace loudmill
