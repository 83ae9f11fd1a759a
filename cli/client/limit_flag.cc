#include "cli/client/limit_flag.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "cli/client/flag_values.h"

namespace loudmill::cli {
namespace {

absl::Status ApplyLimit(absl::string_view assignment) {
  const auto [name, text] = SplitAssignment(assignment);
  const uint64_t value = ParseSize(text).value_or(0);
  std::vector<absl::string_view> names;
  for (const LimitInfo& info : AllLimits()) {
    names.push_back(info.name);
    if (info.name != name || value == 0) continue;
    SetLimit(info.limit, value);
    return absl::OkStatus();
  }
  return UsageError(
      absl::StrCat("--limit takes NAME=N, with N above 0 and NAME one of ",
                   absl::StrJoin(names, ", ")));
}

}  // namespace

absl::Status ApplyLimits(const Arguments& arguments) {
  for (const std::string& list : arguments.AllTexts(kLimitFlag)) {
    for (const absl::string_view assignment : absl::StrSplit(list, ',')) {
      RETURN_IF_ERROR(ApplyLimit(assignment));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill::cli
