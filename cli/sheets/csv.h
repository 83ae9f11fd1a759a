#ifndef CLI_SHEETS_CSV_H_
#define CLI_SHEETS_CSV_H_

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace loudmill::cli {

struct CsvRow {
  int line = 0;  // Where it starts, counted from 1.
  std::vector<std::string> cells;
  bool has_open_quote = false;  // It swallowed the rest of the text.
};

// RFC 4180 with any `separator`, from DecodeText(). Cells are trimmed, and rows
// with nothing in them are left out.
std::vector<CsvRow> ReadCsv(absl::string_view text, char separator);

}  // namespace loudmill::cli

#endif  // CLI_SHEETS_CSV_H_
