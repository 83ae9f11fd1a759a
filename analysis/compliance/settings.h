// Text of the form "key = value", as people type it.

#ifndef ANALYSIS_COMPLIANCE_SETTINGS_H_
#define ANALYSIS_COMPLIANCE_SETTINGS_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace loudmill {

struct Setting {
  size_t line;
  std::string key;    // In snake_case, however it was typed.
  std::string value;  // Without its quotes or comment.
};

// Errors name the line. A key may be given once.
absl::StatusOr<std::vector<Setting>> ParseSettings(absl::string_view text);

// A number with a decimal point or comma, which its unit may follow.
absl::StatusOr<double> ParseNumber(absl::string_view value, double lowest,
                                   double highest);

}  // namespace loudmill

#endif  // ANALYSIS_COMPLIANCE_SETTINGS_H_
