// Finds the entries of a log, timed by wall clock or timecode, in a recording.

#ifndef MEDIA_LOG_LOG_TIMES_H_
#define MEDIA_LOG_LOG_TIMES_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "audio/timeline.h"

namespace loudmill {

// The user's word on a recording's clocks, which outranks the file's own.
struct ClockSettings {
  std::string clock_start = {};     // As for ParseClockTime(), with a date.
  std::string timecode_start = {};  // As for ParseTimecode().
  std::string frame_rate = {};      // As for ParseFrameRate().
  std::string time_zone = {};       // "America/New_York" or "-05:00".
};

// Errors start with the name of the flag at fault, without its dashes.
absl::Status SetClocks(const ClockSettings& settings, Timeline& timeline);

// "2026-12-24 23:59:55.040-05:00", in the zone of `settings` if there is one;
// empty if `timeline` has no wall clock.
class ClockNamer {
 public:
  ClockNamer(const ClockSettings& settings, const Timeline& timeline);

  std::string WallClockAt(double seconds) const;
  std::string TimecodeAt(double seconds) const;

 private:
  const Timeline& timeline_;
  std::optional<absl::TimeZone> zone_;
};

// When a log says that a spot ran. `Segment` in the API says which fields go
// together.
struct LoggedTimes {
  std::optional<double> start_seconds = {};
  std::optional<double> end_seconds = {};
  std::string start_clock = {};
  std::string end_clock = {};
  std::string start_timecode = {};
  std::string end_timecode = {};
  std::optional<double> duration_seconds = {};
  std::string duration_timecode = {};
};

struct PlacedLog {
  struct Entry {
    double start_seconds = 0;  // Negative if it is before the recording.
    std::optional<double> end_seconds = {};
    bool is_by_clock = false;  // Or by timecode; not in seconds.
  };

  std::vector<Entry> entries;  // In the log's order.
  std::vector<std::string> warnings;
};

// `timeline` has been through SetClocks().
absl::StatusOr<PlacedLog> PlaceLog(std::span<const LoggedTimes> log,
                                   const ClockSettings& settings,
                                   const Timeline& timeline);

}  // namespace loudmill

#endif  // MEDIA_LOG_LOG_TIMES_H_
