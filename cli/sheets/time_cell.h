#ifndef CLI_SHEETS_TIME_CELL_H_
#define CLI_SHEETS_TIME_CELL_H_

#include <optional>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill::cli {

// The decimal mark, '.' or ',', that a cell proves its sheet to use. "1,234"
// proves nothing, as its comma may group thousands.
std::optional<char> ProvenDecimalMark(absl::string_view cell);

struct DecimalMark {
  char mark = '.';
  bool is_proven = false;  // Then the other mark groups thousands.
};

// Seconds from 90.5, 90,5, 1,234.5, 90 s, 1:30.5, 0:01:30 or 12:01:30 AM.
absl::StatusOr<double> ParseTimeCell(absl::string_view cell,
                                     DecimalMark decimal);

}  // namespace loudmill::cli

#endif  // CLI_SHEETS_TIME_CELL_H_
