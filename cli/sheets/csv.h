#ifndef CLI_SHEETS_CSV_H_
#define CLI_SHEETS_CSV_H_

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace loudmill::cli {

struct CsvRow {
  int line = 0;  // Where it starts, counted from 1.
  std::vector<std::string> cells;
  bool has_open_quote = false;  // It swallowed the rest of the text.
};

// RFC 4180 with any `separator` and any kind of line end. Cells are trimmed,
// and rows with nothing in them are left out.
std::vector<CsvRow> ReadCsv(absl::string_view text, char separator);

// Builds one row of RFC 4180.
class CsvLine {
 public:
  // Text that a spreadsheet would run as a formula gets an apostrophe first.
  CsvLine& Text(absl::string_view text);
  // With `decimals` places; empty if undefined.
  CsvLine& Number(std::optional<double> number, int decimals = 2);

  std::string ToString() const;

 private:
  std::vector<std::string> cells_;
};

}  // namespace loudmill::cli

#endif  // CLI_SHEETS_CSV_H_
