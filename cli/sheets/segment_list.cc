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

namespace loudmill::cli {
namespace {

enum Role { kName, kStart, kEnd, kDuration, kRoleCount };

// What a header may call each, best first, in letters alone.
constexpr absl::string_view kTitles[kRoleCount] = {
    "name spotname segmentname title spottitle spot segment label advert "
    "description spotid id",
    "start begin in from offset", "end stop out to finish",
    "duration length dur"};

// Words after a title that change nothing. Any other unit is not recognised.
constexpr absl::string_view kTitleEndings[] = {
    "", "s", "sec", "secs", "seconds", "inseconds", "hhmmss", "hmmss", "mmss"};

absl::string_view TitleOf(Role role) {
  return kTitles[role].substr(0, kTitles[role].find(' '));
}

struct Header {
  std::array<std::optional<size_t>, kRoleCount> columns;
  std::optional<Role> doubled;  // Two columns claim it equally.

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
  absl::ConsumePrefix(&letters, "time");
  return std::ranges::count(kTitleEndings, letters) != 0;
}

Header ReadHeader(const CsvRow& row) {
  std::vector<std::string> titles;
  for (const std::string& cell : row.cells) titles.push_back(Letters(cell));
  Header header;
  for (const Role role : {kName, kStart, kEnd, kDuration}) {
    for (absl::string_view title : absl::StrSplit(kTitles[role], ' ')) {
      for (size_t column = 0; column < titles.size(); ++column) {
        if (!IsCalled(titles[column], title)) continue;
        if (header.columns[role] && role != kName) header.doubled = role;
        if (!header.columns[role]) header.columns[role] = column;
      }
      if (header.columns[role]) break;
    }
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
      "name,start,end or name,start,duration");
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

  absl::Status Add(const CsvRow& row, SegmentList& list) const {
    if (row.has_open_quote) {
      return absl::InvalidArgumentError("a quotation mark is never closed");
    }
    // Joined exports repeat their header.
    if (ReadHeader(row).is_complete()) return absl::OkStatus();
    if (&row == &sheet_.rows[0] && IsUnitsRow(row)) return absl::OkStatus();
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
    SegmentList::Segment segment = {.name = std::string(Cell(row, kName))};
    if (segment.name.empty()) segment.name = absl::StrCat("line ", row.line);
    ASSIGN_OR_RETURN(segment.start_seconds, Time(row, kStart));
    const bool by_end =
        !Cell(row, kEnd).empty() || !sheet_.header.columns[kDuration];
    ASSIGN_OR_RETURN(segment.end_seconds, Time(row, by_end ? kEnd : kDuration));
    if (!by_end) segment.end_seconds += segment.start_seconds;
    if (segment.end_seconds <= segment.start_seconds) {
      return absl::InvalidArgumentError("the segment must end after it starts");
    }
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
           !ParseTimeCell(Cell(row, kStart), decimal_).ok();
  }

  absl::StatusOr<double> Time(const CsvRow& row, Role role) const {
    const absl::string_view cell = Cell(row, role);
    const absl::string_view title = TitleOf(role);
    if (cell.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat("the ", title, " is missing"));
    }
    const absl::StatusOr<double> seconds = ParseTimeCell(cell, decimal_);
    if (seconds.ok()) return seconds;
    return absl::InvalidArgumentError(absl::StrCat(
        "the ", title, " \"", cell, "\" ", seconds.status().message()));
  }

  const Sheet& sheet_;
  DecimalMark decimal_;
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
  const SegmentReader reader(sheet);
  for (const CsvRow& row : sheet.rows) {
    RETURN_IF_ERROR(At(absl::StrCat("line ", row.line), reader.Add(row, list)));
  }
  if (list.segments.empty()) {
    return absl::InvalidArgumentError("there is no segment under the header");
  }
  return list;
}

}  // namespace loudmill::cli
