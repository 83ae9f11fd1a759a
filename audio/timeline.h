// Programme time, and the clocks by which people and containers name it.
//
// Programme time is in seconds from the first audio, gaps included. Blocks,
// findings, segments and cues all use it.

#ifndef AUDIO_TIMELINE_H_
#define AUDIO_TIMELINE_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/time.h"

namespace loudmill {

// How timecode counts pictures: SMPTE ST 12-1.
struct FrameRate {
  uint32_t nominal_fps = 25;   // Frame numbers run from 0 to one less.
  bool is_fractional = false;  // Slower by 1000/1001, as 29.97 is than 30.
  bool drops_frames = false;   // Skips numbers to keep up: 29.97, 59.94.

  double fps() const { return nominal_fps / (is_fractional ? 1.001 : 1); }
  bool operator==(const FrameRate&) const = default;
};

// The rate that `fps` stands for, such as 23.976 or 23.98; absent if none does.
std::optional<FrameRate> FrameRateOf(double fps, bool drops_frames = false);

// "25", "29.97" or "30000/1001", perhaps followed by "df" or "ndf".
absl::StatusOr<FrameRate> ParseFrameRate(absl::string_view text);

struct Timecode {
  int64_t frame = 0;  // Pictures since 00:00:00:00.
  FrameRate rate = {};

  // The time that so many pictures take.
  double seconds() const { return static_cast<double>(frame) / rate.fps(); }
  // "10:00:03:05", or "10:00:03;05" if it drops frames. It wraps at 24 hours.
  std::string ToString() const;
  bool operator==(const Timecode&) const = default;
};

// HH:MM:SS:FF. A semicolon makes it drop-frame if the rate can be.
// INVALID_ARGUMENT for a number that no picture has.
absl::StatusOr<Timecode> ParseTimecode(absl::string_view text, FrameRate rate);

// A moment, and the zone in which its source shows it.
struct WallTime {
  absl::Time time = {};
  // Absent for a local time of unknown zone, which `time` holds as if in UTC.
  std::optional<int> utc_offset_seconds = {};

  // As a clock in that zone shows it: "2026-12-24 23:59:55.040".
  std::string ToString() const;
  bool operator==(const WallTime&) const = default;
};

class Timeline {
 public:
  // Timecode. A BWF file states where it starts, but no frame rate.

  // `seconds` of the programme is the start of that picture.
  void SetTimecode(const Timecode& timecode, double seconds = 0);
  // The programme starts so long after 00:00:00:00.
  void set_timecode_origin_seconds(double origin) { origin_seconds_ = origin; }
  void set_frame_rate(FrameRate rate) { frame_rate_ = rate; }
  std::optional<double> timecode_origin_seconds() const {
    return origin_seconds_;
  }
  std::optional<FrameRate> frame_rate() const { return frame_rate_; }
  // Of the picture that is showing. Absent without an origin or a rate.
  std::optional<Timecode> TimecodeAt(double seconds) const;
  // Timecode repeats daily: the answer is the nearest to `near_seconds`.
  std::optional<double> SecondsAt(const Timecode& timecode,
                                  double near_seconds) const;

  // Wall clock and the container's own. Each mark holds until the next, and the
  // first one also before it. A mark replaces those at later times.

  void MarkWallTime(const WallTime& time, double seconds = 0);
  std::optional<WallTime> WallTimeAt(double seconds) const;
  // A time that the clock jumped over gives the place of the jump.
  std::optional<double> SecondsAt(absl::Time time) const;

  void MarkContainerClock(double clock_seconds, double seconds);
  std::optional<double> ContainerClockAt(double seconds) const;

 private:
  struct WallMark {
    double seconds;
    WallTime time;
  };
  struct ClockMark {
    double seconds;
    double clock_seconds;
  };

  std::optional<double> origin_seconds_;
  std::optional<FrameRate> frame_rate_;
  std::vector<WallMark> wall_marks_;
  std::vector<ClockMark> clock_marks_;
};

}  // namespace loudmill

#endif  // AUDIO_TIMELINE_H_
