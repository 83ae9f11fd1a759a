#ifndef CLI_SHEETS_TIME_CELL_H_
#define CLI_SHEETS_TIME_CELL_H_

#include <optional>
#include <string>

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

// The cell in the form that ParseClockTime() takes: 235955 and 23.59.55 get
// their colons.
std::string ClockText(absl::string_view cell);

// "2026-12-24 23:59:57.000" for a spreadsheet's count of days, 46380.999965, or
// only the time for a fraction of one. Any other cell stays as it is.
std::string WithoutDayCount(absl::string_view cell);

// True of 1:30:00 and 1:30 PM, but not of 1:30, which is minutes and seconds.
bool IsHoursAndMinutes(absl::string_view cell);

// Seconds from 90.5, 90,5, 1,234.5, 90 s, :30, 1:30.5, 0:01:30 or 12:01:30 AM.
absl::StatusOr<double> ParseTimeCell(absl::string_view cell,
                                     DecimalMark decimal);

}  // namespace loudmill::cli

#endif  // CLI_SHEETS_TIME_CELL_H_
