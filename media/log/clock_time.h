// Dates and times of day, as people and traffic systems write them.

#ifndef MEDIA_LOG_CLOCK_TIME_H_
#define MEDIA_LOG_CLOCK_TIME_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/civil_time.h"

namespace loudmill {

inline constexpr double kDaySeconds = 86400;

struct ClockTime {
  std::optional<absl::CivilDay> day = {};
  // What the date means if day and month are the other way round: 01/02/2026.
  std::optional<absl::CivilDay> other_day = {};
  // Since midnight. A broadcast day runs on past 24:00.
  double seconds = 0;
  std::optional<int> utc_offset_seconds = {};
  std::string timecode = {};  // "23:59:55;12", if the time counts frames.
  int frames = 0;
};

// "23:59", "11:59:55.5 PM", "25:30:00" or "23:59:55:12", perhaps after a date
// such as 2026-12-24, 24.12.26, 12/24/2026 or Thu 24 Dec 2026, and before a
// zone such as Z or +01:00. An error's message continues a sentence about
// `text`.
absl::StatusOr<ClockTime> ParseClockTime(absl::string_view text);

}  // namespace loudmill

#endif  // MEDIA_LOG_CLOCK_TIME_H_
