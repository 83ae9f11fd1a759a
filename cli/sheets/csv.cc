#include "cli/sheets/csv.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "audio/utf8.h"

namespace loudmill::cli {
namespace {

// Takes a quoted part's text from `rest`, whose opening quote is gone. False if
// it never closes.
bool ConsumeQuoted(absl::string_view& rest, std::string& cell) {
  while (true) {
    const size_t quote = rest.find('"');
    absl::StrAppend(&cell, rest.substr(0, quote));
    rest.remove_prefix(quote == rest.npos ? rest.size() : quote + 1);
    if (quote == rest.npos) return false;
    if (!absl::ConsumePrefix(&rest, "\"")) return true;
    cell += '"';
  }
}

CsvRow ConsumeRow(absl::string_view& rest, char separator) {
  const char stops[] = {separator, '\n', '\0'};
  CsvRow row;
  do {
    std::string cell;
    while (absl::ConsumePrefix(&rest, " ")) {
    }
    // ="007" is how Excel is told to keep text as it is.
    if (absl::ConsumePrefix(&rest, "\"") || absl::ConsumePrefix(&rest, "=\"")) {
      row.has_open_quote = !ConsumeQuoted(rest, cell);
    }
    const size_t end = std::min(rest.find_first_of(stops), rest.size());
    absl::StrAppend(&cell, rest.substr(0, end));
    rest.remove_prefix(end);
    row.cells.emplace_back(absl::StripAsciiWhitespace(cell));
  } while (absl::ConsumePrefix(&rest, {&separator, 1}));
  absl::ConsumePrefix(&rest, "\n");
  return row;
}

}  // namespace

std::vector<CsvRow> ReadCsv(absl::string_view text, char separator) {
  const std::string plain = WithPlainSpaces(text);
  std::vector<CsvRow> rows;
  int line = 1;
  for (absl::string_view rest = plain; !rest.empty();) {
    const char* start = rest.data();
    CsvRow row = ConsumeRow(rest, separator);
    row.line = line;
    line += static_cast<int>(std::count(start, rest.data(), '\n'));
    if (std::any_of(row.cells.begin(), row.cells.end(),
                    [](const std::string& cell) { return !cell.empty(); })) {
      rows.push_back(std::move(row));
    }
  }
  return rows;
}

}  // namespace loudmill::cli
