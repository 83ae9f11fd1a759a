#ifndef CLI_SHEETS_SEGMENT_LIST_H_
#define CLI_SHEETS_SEGMENT_LIST_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "media/log/log_times.h"

namespace loudmill::cli {

// The spots in a long recording.
struct SegmentList {
  struct Segment {
    std::string name;
    std::string ad_id = {};
    LoggedTimes times = {};
  };

  std::vector<Segment> segments;  // At least one, in the list's order.
  std::vector<std::string> warnings;
};

// Reads CSV as spreadsheets and traffic systems save it. Its header, which may
// follow a title, names a start column, an end or duration column and, if it
// likes, a name column. `encoding` is as for DecodeText().
absl::StatusOr<SegmentList> ParseSegmentList(absl::string_view bytes,
                                             const std::string& encoding = "");

}  // namespace loudmill::cli

#endif  // CLI_SHEETS_SEGMENT_LIST_H_
