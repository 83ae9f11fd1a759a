#include "cli/sheets/segment_list.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/utf8.h"
#include "cli/sheets/csv.h"
#include "cli/sheets/time_cell.h"
#include "media/log/clock_time.h"

namespace loudmill::cli {
namespace {

enum Role { kName, kStart, kEnd, kDuration, kDate, kAdId, kRoleCount };

// What a header may call each, best first, in letters alone. An as-run log may
// give what was planned too, and each clip's own timecode, so those come last.
constexpr absl::string_view kTitles[kRoleCount] = {
    // NOLINTNEXTLINE(bugprone-suspicious-missing-comma)
    "name spotname segmentname title spottitle spot segment label advert "
    "description spotid id programme program programmetitle programtitle "
    "eventtitle event materialtitle material product advertiser clip item "
    "house housenumber houseno houseid materialid",
    "start begin in from offset actualstart actualair actual aired airedat air "
    "onair tx broadcast played time timestamp clock recin recordin tcin "
    "timecodein tcstart timecodestart som timecode tc scheduledstart scheduled "
    "sched",
    "end stop out to finish actualend offair recout recordout tcout "
    "timecodeout tcend timecodeend eom",
    "duration length dur actualduration actuallength airedlength airlength "
    "spotlength len runtime",
    "date actualdate airdate aireddate startdate txdate broadcastdate logdate",
    "adid isci iscicode isciadid adidisci clocknumber"};
// The titles of a start that is a time of day.
constexpr absl::string_view kClockTitles =
    "actualstart actualair actual aired airedat air onair tx broadcast played "
    "timestamp clock scheduledstart scheduled sched";
// Those of an end that goes only with a start in timecode.
constexpr absl::string_view kTimecodeEndTitles =
    "recout recordout tcout timecodeout tcend timecodeend eom";

// Words after a title that change nothing. Any other unit is not recognised.
constexpr absl::string_view kTitleEndings[] = {
    "",       "s",     "sec",  "secs",     "seconds", "inseconds",
    "hhmmss", "hmmss", "mmss", "hhmmssff", "tc",      "timecode",
    "code",   "local", "utc",  "gmt"};

bool IsAmong(absl::string_view title, absl::string_view titles) {
  return absl::StrContains(absl::StrCat(" ", titles, " "),
                           absl::StrCat(" ", title, " "));
}

absl::string_view TitleOf(Role role) {
  return kTitles[role].substr(0, kTitles[role].find(' '));
}

struct Header {
  std::array<std::optional<size_t>, kRoleCount> columns;
  std::array<absl::string_view, kRoleCount> titles;  // As in kTitles.
  std::optional<Role> doubled;  // Two columns claim it equally.
  bool is_in_utc = false;

  bool is_by_clock() const { return IsAmong(titles[kStart], kClockTitles); }

  bool is_complete() const {
    return columns[kStart] && (columns[kEnd] || columns[kDuration]);
  }
};

struct Sheet {
  char separator;
  Header header;
  int header_line;
  size_t width;
  std::vector<CsvRow> rows;  // Those under the header.
};

std::string Letters(absl::string_view cell) {
  std::string letters = absl::AsciiStrToLower(cell);
  std::erase_if(letters,
                [](char letter) { return !absl::ascii_isalnum(letter); });
  return letters;
}

bool IsCalled(absl::string_view letters, absl::string_view title) {
  if (!absl::ConsumePrefix(&letters, title)) return false;
  if (!absl::ConsumePrefix(&letters, "datetime"))
    absl::ConsumePrefix(&letters, "time");
  return std::ranges::count(kTitleEndings, letters) != 0;
}

Header ReadHeader(const CsvRow& row) {
  std::vector<std::string> titles;
  for (const std::string& cell : row.cells) {
    titles.push_back(Letters(cell));
    if (absl::StartsWith(titles.back(), "datetime")) titles.back().erase(0, 4);
  }
  Header header;
  for (const Role role : {kName, kStart, kEnd, kDuration, kDate, kAdId}) {
    for (absl::string_view title : absl::StrSplit(kTitles[role], ' ')) {
      if (header.is_by_clock() && IsAmong(title, kTimecodeEndTitles)) continue;
      for (size_t column = 0; column < titles.size(); ++column) {
        const bool is_called = role == kDate ? titles[column] == title
                                             : IsCalled(titles[column], title);
        if (!is_called) continue;
        if (!header.columns[role]) {
          header.columns[role] = column;
          header.titles[role] = title;
        } else if (role == kStart || role == kEnd || role == kDuration) {
          header.doubled = role;
        }
      }
      if (header.columns[role]) break;
    }
    if (role == kStart && !header.columns[kStart]) break;
  }
  if (const std::optional<size_t> start = header.columns[kStart]) {
    header.is_in_utc = absl::EndsWith(titles[*start], "utc") ||
                       absl::EndsWith(titles[*start], "gmt");
  }
  return header;
}

// The separator is the one that yields a header, which also covers `sep=;`.
absl::StatusOr<Sheet> FindSheet(absl::string_view text) {
  for (const char separator : {',', ';', '\t', '|'}) {
    std::vector<CsvRow> rows = ReadCsv(text, separator);
    for (auto row = rows.begin(); row != rows.end(); ++row) {
      const Header header = ReadHeader(*row);
      if (!header.is_complete()) continue;
      const int line = row->line;
      const size_t width = row->cells.size();
      rows.erase(rows.begin(), row + 1);
      return Sheet{separator, header, line, width, std::move(rows)};
    }
  }
  return absl::InvalidArgumentError(
      "no row names the columns; the list needs a header such as "
      "name,start,end or Title,Air Time,Length");
}

// Databases export a date as its midnight: "12/24/2026 12:00:00 AM".
absl::string_view WithoutMidnight(absl::string_view date) {
  const size_t colon = date.find(':');
  return colon == date.npos ? date
                            : date.substr(0, date.find_last_of(" T", colon));
}

class SegmentReader {
 public:
  explicit SegmentReader(const Sheet& sheet) : sheet_(sheet) {
    // Spreadsheets part cells with semicolons where the comma is decimal.
    decimal_.mark = sheet.separator == ';' ? ',' : '.';
    for (const CsvRow& row : sheet.rows) {
      for (const Role role : {kStart, kEnd, kDuration}) {
        const absl::string_view cell = Cell(row, role);
        const std::optional<char> mark = ProvenDecimalMark(cell);
        if (mark && !decimal_.is_proven && ParseTimeCell(cell, {*mark}).ok()) {
          decimal_ = {*mark, true};
        }
      }
    }
  }

  absl::Status Add(const CsvRow& row, SegmentList& list) {
    if (row.has_open_quote) {
      return absl::InvalidArgumentError("a quotation mark is never closed");
    }
    // Joined exports repeat their header.
    if (ReadHeader(row).is_complete()) return absl::OkStatus();
    if (&row == &sheet_.rows[0] && IsUnitsRow(row)) return absl::OkStatus();
    if (IsUnaired(row)) {
      list.warnings.push_back(absl::StrCat(
          "line ", row.line, " has no air time or no length, and is left out"));
      return absl::OkStatus();
    }
    if (IsNote(row)) {
      list.warnings.push_back(absl::StrCat(
          "line ", row.line, " is not a segment, and is left out"));
      return absl::OkStatus();
    }
    // An unquoted separator in a name or a number shifts the cells after it.
    if (row.cells.size() > sheet_.width && !row.cells[sheet_.width].empty()) {
      return absl::InvalidArgumentError(
          "more cells than the header has; quote any that holds the separator");
    }
    SegmentList::Segment segment = {.name = std::string(Cell(row, kName)),
                                    .ad_id = std::string(Cell(row, kAdId))};
    if (segment.name.empty()) segment.name = segment.ad_id;
    if (segment.name.empty()) segment.name = absl::StrCat("line ", row.line);
    // A log may give its date only where it changes.
    if (!Cell(row, kDate).empty()) date_ = WithoutDayCount(Cell(row, kDate));
    RETURN_IF_ERROR(ReadStart(row, segment.times));
    RETURN_IF_ERROR(ReadEnd(row, segment.times));
    list.segments.push_back(std::move(segment));
    return absl::OkStatus();
  }

 private:
  absl::string_view Cell(const CsvRow& row, Role role) const {
    const std::optional<size_t> column = sheet_.header.columns[role];
    if (!column || *column >= row.cells.size()) return {};
    return row.cells[*column];
  }

  // Units under the titles. One that is not seconds is left to be refused.
  bool IsUnitsRow(const CsvRow& row) const {
    const auto is_unit = [&](Role role) {
      return IsCalled(Letters(Cell(row, role)), "");
    };
    return (Cell(row, kName).empty() || Cell(row, kName) == "-") &&
           is_unit(kStart) && is_unit(kEnd) && is_unit(kDuration);
  }

  // A heading, a remark or a sum: rows that people put among the segments.
  bool IsNote(const CsvRow& row) const {
    const auto is_filled = [](const std::string& cell) {
      return !cell.empty();
    };
    const std::string first =
        Letters(*std::find_if(row.cells.begin(), row.cells.end(), is_filled));
    if (first == "total" || first == "totals" || first == "sum") return true;
    return Cell(row, kEnd).empty() && Cell(row, kDuration).empty() &&
           !ParseTimeCell(Cell(row, kStart), decimal_).ok() &&
           !ParseClockTime(Cell(row, kStart)).ok();
  }

  // As-run logs also list spots that were dropped, and events such as switches.
  bool IsUnaired(const CsvRow& row) const {
    const absl::string_view length = Cell(row, kDuration);
    return sheet_.header.is_by_clock() && !length.empty() &&
           (Letters(Cell(row, kStart)).empty() ||
            (Cell(row, kEnd).empty() &&
             length.find_first_not_of("0:;.,") == length.npos));
  }

  absl::Status ReadStart(const CsvRow& row, LoggedTimes& times) const {
    const absl::string_view cell = Cell(row, kStart);
    const absl::StatusOr<ClockTime> clock = ParseClockTime(ClockText(cell));
    if (sheet_.header.is_by_clock() ||
        (clock.ok() && (clock->day || clock->utc_offset_seconds))) {
      ASSIGN_OR_RETURN(times.start_clock, Clock(row, kStart));
    } else if (clock.ok() && !clock->timecode.empty()) {
      times.start_timecode = clock->timecode;
    } else {
      ASSIGN_OR_RETURN(times.start_seconds, Time(row, kStart));
      // Only the recording can tell whether 20:15:00 is a time of day.
      if (clock.ok() && IsHoursAndMinutes(cell) &&
          sheet_.header.titles[kStart] != "offset")
        times.start_clock = Clock(row, kStart).value_or(ClockText(cell));
    }
    return absl::OkStatus();
  }

  absl::Status ReadEnd(const CsvRow& row, LoggedTimes& times) const {
    const bool by_end =
        !Cell(row, kEnd).empty() || !sheet_.header.columns[kDuration];
    const Role role = by_end ? kEnd : kDuration;
    const absl::StatusOr<ClockTime> clock =
        ParseClockTime(ClockText(Cell(row, role)));
    const std::string timecode = clock.ok() ? clock->timecode : "";
    if (!by_end && !timecode.empty()) {
      times.duration_timecode = timecode;
    } else if (by_end && !times.start_timecode.empty() && !timecode.empty()) {
      times.end_timecode = timecode;
    } else if (by_end && !times.start_seconds) {
      ASSIGN_OR_RETURN(times.end_clock, Clock(row, kEnd));
    } else {
      ASSIGN_OR_RETURN(const double seconds, Time(row, role));
      const double start = times.start_seconds.value_or(0);
      const double length = by_end ? seconds - start : seconds;
      if (by_end && length < -kDaySeconds / 2 && !times.start_clock.empty()) {
        times.start_seconds.reset();  // Only a time of day crosses midnight.
        times.duration_seconds = length + kDaySeconds;
      } else if (length <= 0) {
        return absl::InvalidArgumentError(
            "the segment must end after it starts");
      } else if (times.start_seconds) {
        times.end_seconds = by_end ? seconds : start + seconds;
      } else {
        times.duration_seconds = length;
      }
    }
    return absl::OkStatus();
  }

  // The cell, with what the date's column and the header add to it.
  absl::StatusOr<std::string> Clock(const CsvRow& row, Role role) const {
    std::string text = WithoutDayCount(ClockText(Cell(row, role)));
    absl::StatusOr<ClockTime> time = ParseClockTime(text);
    if (time.ok() && sheet_.header.is_in_utc && !time->utc_offset_seconds)
      text += "Z";
    if (time.ok() && !time->day && role == kStart && !date_.empty()) {
      text = absl::StrCat(WithoutMidnight(date_), " ", text);
      time = ParseClockTime(text);
    }
    if (time.ok()) return text;
    return Refusal(role, text, time.status());
  }

  static absl::Status Refusal(Role role, absl::string_view cell,
                              const absl::Status& why) {
    return absl::InvalidArgumentError(
        cell.empty() ? absl::StrCat("the ", TitleOf(role), " is missing")
                     : absl::StrCat("the ", TitleOf(role), " \"", cell, "\" ",
                                    why.message()));
  }

  absl::StatusOr<double> Time(const CsvRow& row, Role role) const {
    const absl::string_view cell = Cell(row, role);
    const absl::StatusOr<double> seconds = ParseTimeCell(cell, decimal_);
    return seconds.ok() ? seconds : Refusal(role, cell, seconds.status());
  }

  const Sheet& sheet_;
  DecimalMark decimal_;
  std::string date_;
};

}  // namespace

absl::StatusOr<SegmentList> ParseSegmentList(absl::string_view bytes,
                                             const std::string& encoding) {
  if (absl::StartsWith(bytes, "PK\3\4") ||
      absl::StartsWith(bytes, "\xd0\xcf\x11\xe0")) {
    return absl::InvalidArgumentError("this is a workbook; save it as CSV");
  }
  ASSIGN_OR_RETURN(const DecodedText text, DecodeText(bytes, encoding));
  ASSIGN_OR_RETURN(const Sheet sheet, FindSheet(text.utf8));
  if (sheet.header.doubled) {
    return absl::InvalidArgumentError(
        absl::StrCat("line ", sheet.header_line, ": two columns give the ",
                     TitleOf(*sheet.header.doubled)));
  }
  SegmentList list;
  if (text.is_guessed) {
    list.warnings.push_back(
        "it is not Unicode, so names are read as Windows-1252; "
        "--segments-encoding sets another code page");
  }
  SegmentReader reader(sheet);
  for (const CsvRow& row : sheet.rows) {
    RETURN_IF_ERROR(At(absl::StrCat("line ", row.line), reader.Add(row, list)));
  }
  if (list.segments.empty()) {
    return absl::InvalidArgumentError("there is no segment under the header");
  }
  return list;
}

}  // namespace loudmill::cli
