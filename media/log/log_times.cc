#include "media/log/log_times.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"
#include "media/log/clock_time.h"

namespace loudmill {
namespace {

constexpr double kHourSeconds = 3600;
// Only 29.97 drops frames in practice, so a semicolon tells the rate.
constexpr FrameRate kDropFrameRate = {30, true, true};

absl::Status About(absl::string_view text, const absl::Status& status) {
  if (status.ok()) return status;
  return absl::InvalidArgumentError(
      absl::StrCat("'", text, "' ", status.message()));
}

absl::StatusOr<std::optional<absl::TimeZone>> LoadZone(
    const std::string& name) {
  if (name.empty()) return std::nullopt;
  const absl::StatusOr<ClockTime> fixed = ParseClockTime("0:00 " + name);
  if (fixed.ok() && fixed->utc_offset_seconds)
    return absl::FixedTimeZone(*fixed->utc_offset_seconds);
  // Abseil would take a path too.
  const bool is_name =
      absl::ascii_isalpha(name[0]) && std::ranges::all_of(name, [](char c) {
        return absl::ascii_isalnum(c) || absl::StrContains("/_+-", c);
      });
  absl::TimeZone zone;
  if (is_name && absl::LoadTimeZone(name, &zone)) return zone;
  return absl::InvalidArgumentError(
      absl::StrCat("time-zone: '", name,
                   "' is not a zone such as America/New_York or -05:00"));
}

absl::Time Moment(absl::CivilDay day, double seconds, absl::TimeZone zone) {
  const double whole = std::floor(seconds);
  return absl::FromCivil(absl::CivilSecond(day) + static_cast<int64_t>(whole),
                         zone) +
         absl::Seconds(seconds - whole);
}

absl::StatusOr<WallTime> ReadClockStart(const std::string& text,
                                        std::optional<absl::TimeZone> zone) {
  const absl::StatusOr<ClockTime> time = ParseClockTime(text);
  if (!time.ok() || !time->day || time->other_day || time->frames != 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("clock-start: '", text,
                     "' is not a date and time such as 2026-12-24 23:59:55"));
  }
  if (time->utc_offset_seconds)
    zone = absl::FixedTimeZone(*time->utc_offset_seconds);
  WallTime start = {
      Moment(*time->day, time->seconds, zone.value_or(absl::UTCTimeZone()))};
  if (zone) start.utc_offset_seconds = zone->At(start.time).offset;
  return start;
}

absl::StatusOr<FrameRate> RateFor(absl::string_view timecode,
                                  const Timeline& timeline) {
  if (const std::optional<FrameRate> rate = timeline.frame_rate()) return *rate;
  if (absl::StrContains(timecode, ';')) return kDropFrameRate;
  return absl::InvalidArgumentError(
      absl::StrCat("'", timecode,
                   "' counts frames, and the input states no frame rate; give "
                   "--frame-rate"));
}

absl::StatusOr<Timecode> ReadTimecode(absl::string_view text,
                                      const Timeline& timeline) {
  ASSIGN_OR_RETURN(const FrameRate rate, RateFor(text, timeline));
  return ParseTimecode(text, rate);
}

// Adding 0 turns -0 into 0.
double ToMicroseconds(double seconds) {
  return std::round(seconds * 1e6) / 1e6 + 0.0;
}

// From 0 up to `cycle`.
double Wrapped(double seconds, double cycle) {
  return seconds - std::floor(seconds / cycle) * cycle;
}

// A point on a clock that comes round each day.
struct Reading {
  ClockTime time;
  double cycle_seconds = kDaySeconds;
  bool is_timecode = false;
};

// One entry on its way into the recording.
struct Row {
  size_t index = 0;
  Reading start;
  std::optional<Reading> end;
  std::optional<double> duration_seconds;
  double elapsed_seconds = 0;  // On its clock, since the recording started.
};

class Placer {
 public:
  Placer(const ClockSettings& settings, const Timeline& timeline,
         std::optional<absl::TimeZone> zone)
      : timeline_(timeline),
        has_given_clock_(!settings.clock_start.empty()),
        start_(timeline.WallTimeAt(0)) {
    if (!start_) return;
    zone_ =
        start_->utc_offset_seconds
            ? zone.value_or(absl::FixedTimeZone(*start_->utc_offset_seconds))
            : absl::UTCTimeZone();
    const absl::TimeZone::CivilInfo civil = zone_.At(start_->time);
    first_day_ = absl::CivilDay(civil.cs);
    first_second_ =
        static_cast<double>(civil.cs - absl::CivilSecond(first_day_)) +
        absl::ToDoubleSeconds(civil.subsecond);
  }

  absl::StatusOr<PlacedLog> Place(std::span<const LoggedTimes> log) && {
    const bool prefers_clock = PrefersClock(log);
    for (const LoggedTimes& logged : log) {
      RETURN_IF_ERROR(At(absl::StrCat("segment ", placed_.entries.size() + 1),
                         Add(logged, prefers_clock)));
    }
    FindDays();
    FollowBroadcastDays();
    for (const Row& row : rows_) {
      PlacedLog::Entry& entry = placed_.entries[row.index];
      entry.start_seconds = SecondsAt(row.start, row.elapsed_seconds);
      if (row.end) {
        entry.end_seconds =
            SecondsAt(*row.end, row.elapsed_seconds + Length(row));
      } else if (row.duration_seconds) {
        entry.end_seconds = entry.start_seconds + *row.duration_seconds;
      }
    }
    return std::move(placed_);
  }

 private:
  // A column of 1:02:03 may be times of day, or count from the start. The
  // reading that starts the log sooner is taken, and a warning names it.
  bool PrefersClock(std::span<const LoggedTimes> log) {
    double by_clock = HUGE_VAL;
    double by_offset = HUGE_VAL;
    for (const LoggedTimes& logged : log) {
      const absl::StatusOr<ClockTime> time = ParseClockTime(logged.start_clock);
      if (!time.ok()) return false;
      if (!logged.start_seconds) return true;
      by_offset = std::min(by_offset, *logged.start_seconds);
      const double elapsed = Elapsed({*time});
      by_clock = std::min(by_clock, time->day ? std::abs(elapsed)
                                              : Wrapped(elapsed, kDaySeconds));
    }
    if (!start_ || log.empty()) return false;
    // Whoever gives the clock most likely means it for the log.
    const bool prefers_clock =
        by_clock <= by_offset + (has_given_clock_ ? kHourSeconds : 0);
    Warn(absl::StrCat(
        "the log's times are read as ",
        prefers_clock ? "times of day" : "counting from the start",
        "; title their column '", prefers_clock ? "Offset" : "Air Time",
        "' if they are not"));
    return prefers_clock;
  }

  absl::Status Add(const LoggedTimes& logged, bool prefers_clock) {
    const size_t index = placed_.entries.size();
    PlacedLog::Entry& entry = placed_.entries.emplace_back();
    ASSIGN_OR_RETURN(std::optional<double> duration, DurationOf(logged));
    const bool has_clock = !logged.start_clock.empty();
    entry.is_by_clock = logged.start_seconds
                            ? has_clock && prefers_clock
                            : has_clock || !logged.start_timecode.empty();
    if (!entry.is_by_clock) {
      entry.start_seconds = logged.start_seconds.value_or(0);
      entry.end_seconds =
          duration ? entry.start_seconds + *duration : logged.end_seconds;
      if (entry.end_seconds || (logged.end_clock + logged.end_timecode).empty())
        return absl::OkStatus();
      return UnlikeEnds();
    }
    Row row = {.index = index, .duration_seconds = duration};
    ASSIGN_OR_RETURN(row.start,
                     Read(logged.start_clock, logged.start_timecode));
    if (logged.start_seconds && logged.end_seconds) {
      row.duration_seconds = *logged.end_seconds - *logged.start_seconds;
    } else if (!(logged.end_clock + logged.end_timecode).empty()) {
      ASSIGN_OR_RETURN(row.end, Read(logged.end_clock, logged.end_timecode));
      if (row.end->is_timecode != row.start.is_timecode) return UnlikeEnds();
    } else if (logged.end_seconds) {
      return UnlikeEnds();
    }
    row.elapsed_seconds = Elapsed(row.start);
    rows_.push_back(std::move(row));
    return absl::OkStatus();
  }

  static absl::Status UnlikeEnds() {
    return absl::InvalidArgumentError(
        "its start and its end are not on the same clock");
  }

  absl::StatusOr<std::optional<double>> DurationOf(
      const LoggedTimes& logged) const {
    const std::string& text = logged.duration_timecode;
    if (text.empty()) return logged.duration_seconds;
    const absl::StatusOr<ClockTime> time = ParseClockTime(text);
    RETURN_IF_ERROR(About(text, time.status()));
    const absl::StatusOr<Timecode> count = ReadTimecode(text, timeline_);
    if (count.ok()) return count->seconds();
    // Whole seconds need no rate, and 00:01:00;00 is a length, if not a label.
    if (time->frames == 0) return time->seconds;
    return count.status();
  }

  // Either kind stands in for the other, since playout runs on time-of-day
  // timecode.
  absl::StatusOr<Reading> Read(const std::string& clock,
                               const std::string& timecode) {
    const std::string& text = clock.empty() ? timecode : clock;
    absl::StatusOr<ClockTime> time = ParseClockTime(text);
    RETURN_IF_ERROR(About(text, time.status()));
    const bool has_origin = timeline_.timecode_origin_seconds().has_value();
    if (start_ && (!clock.empty() || !has_origin)) {
      if (clock.empty()) Warn("the log's timecode is read as the time of day");
      if (time->frames == 0) return Reading{*time};
      ASSIGN_OR_RETURN(const FrameRate rate, RateFor(text, timeline_));
      RETURN_IF_ERROR(
          ParseTimecode(time->timecode, {rate.nominal_fps}).status());
      time->seconds += time->frames / rate.fps();
      return Reading{*time};
    }
    if (!clock.empty() && (!has_origin || time->timecode.empty())) {
      return absl::InvalidArgumentError(
          absl::StrCat("'", text,
                       "' is a time of day, and the input has no clock; give "
                       "--clock-start"));
    }
    ASSIGN_OR_RETURN(
        const Timecode code,
        ReadTimecode(clock.empty() ? text : time->timecode, timeline_));
    if (!has_origin && rows_.empty() && code.seconds() >= kHourSeconds - 1) {
      return absl::InvalidArgumentError(absl::StrCat(
          "'", text,
          "' is a timecode, and the input has none; give --timecode-start"));
    }
    if (!has_origin)
      Warn("the input has no timecode, so it starts at 00:00:00:00");
    ASSIGN_OR_RETURN(const Timecode day,
                     ParseTimecode("24:00:00:00", code.rate));
    return Reading{{.seconds = code.seconds()}, day.seconds(), true};
  }

  // Without a date, this is right but for whole days.
  double Elapsed(const Reading& reading) const {
    const ClockTime& time = reading.time;
    if (reading.is_timecode)
      return time.seconds - timeline_.timecode_origin_seconds().value_or(0);
    double seconds = time.seconds - first_second_;
    if (time.utc_offset_seconds && start_ && start_->utc_offset_seconds)
      seconds += zone_.At(start_->time).offset - *time.utc_offset_seconds;
    if (!time.day) return seconds;
    int64_t days = *time.day - first_day_;
    // The two readings of 01/02 are weeks apart, so the recording tells.
    if (time.other_day &&
        std::abs(*time.other_day - first_day_) < std::abs(days))
      days = *time.other_day - first_day_;
    return seconds + static_cast<double>(days) * kDaySeconds;
  }

  // Negative if the end comes first.
  double Length(const Row& row) const {
    if (!row.end) return row.duration_seconds.value_or(0);
    const double seconds = Elapsed(*row.end) - Elapsed(row.start);
    if (row.end->time.day && row.start.time.day) return seconds;
    const double cycle = row.start.cycle_seconds;
    const double wrapped = Wrapped(seconds, cycle);
    return seconds < 0 && seconds > -cycle / 2 ? seconds : wrapped;
  }

  // A time without a date lies in the recording's first day, unless the log
  // starts about when the recording does and runs on in order from there.
  void FindDays() {
    constexpr double kOutOfOrderSeconds = 60;
    std::vector<Row*> undated;
    std::vector<double> in_order;
    bool runs_on = true;
    for (Row& row : rows_) {
      if (row.start.time.day) continue;
      const double before = undated.empty()
                                ? -kHourSeconds
                                : in_order.back() - kOutOfOrderSeconds;
      const double step =
          Wrapped(row.elapsed_seconds - before, row.start.cycle_seconds);
      runs_on &= step <= (undated.empty() ? 2 : 6) * kHourSeconds;
      undated.push_back(&row);
      in_order.push_back(before + step);
    }
    runs_on = runs_on && !in_order.empty() && in_order.back() >= 0;
    for (size_t i = 0; i < undated.size(); ++i) {
      Row& row = *undated[i];
      // One that is under way at the start is not put off for a day.
      const double length =
          std::clamp(Length(row) - 0.001, 0.001, kHourSeconds);
      row.elapsed_seconds = runs_on ? in_order[i]
                                    : Wrapped(row.elapsed_seconds + length,
                                              row.start.cycle_seconds) -
                                          length;
    }
  }

  // A log of one broadcast day keeps its date after midnight.
  void FollowBroadcastDays() {
    std::vector<Row*> after_midnight;
    bool is_after_midnight = false;
    for (size_t i = 1; i < rows_.size(); ++i) {
      const Row& earlier = rows_[i - 1];
      Row& row = rows_[i];
      const double step = row.elapsed_seconds - earlier.elapsed_seconds;
      if (!row.start.time.day || row.start.time.day != earlier.start.time.day) {
        is_after_midnight = false;
      } else if (step < -18 * kHourSeconds && !is_after_midnight) {
        is_after_midnight = true;
      } else if (step < -kHourSeconds ||
                 (is_after_midnight &&
                  row.start.time.seconds > kDaySeconds / 2)) {
        return;  // The log is in some other order.
      }
      if (is_after_midnight) after_midnight.push_back(&row);
    }
    for (Row* row : after_midnight) {
      row->elapsed_seconds += kDaySeconds;
      Warn(
          "the log keeps its date past midnight, and is read as a broadcast "
          "day");
    }
  }

  double SecondsAt(const Reading& reading, double elapsed_seconds) const {
    if (reading.is_timecode || !start_) return ToMicroseconds(elapsed_seconds);
    // A time that states its own zone does not follow summer time.
    const absl::Time time =
        reading.time.utc_offset_seconds
            ? start_->time + absl::Seconds(elapsed_seconds)
            : Moment(first_day_, first_second_ + elapsed_seconds, zone_);
    return ToMicroseconds(timeline_.SecondsAt(time).value_or(0));
  }

  void Warn(std::string text) {
    if (std::ranges::count(placed_.warnings, text) == 0)
      placed_.warnings.push_back(std::move(text));
  }

  const Timeline& timeline_;
  bool has_given_clock_;
  std::optional<WallTime> start_;
  absl::TimeZone zone_;  // Of the log.
  absl::CivilDay first_day_;
  double first_second_ = 0;
  std::vector<Row> rows_;
  PlacedLog placed_;
};

}  // namespace

absl::Status SetClocks(const ClockSettings& settings, Timeline& timeline) {
  ASSIGN_OR_RETURN(const auto zone, LoadZone(settings.time_zone));
  if (!settings.clock_start.empty()) {
    ASSIGN_OR_RETURN(const WallTime start,
                     ReadClockStart(settings.clock_start, zone));
    timeline.MarkWallTime(start);
  }
  if (!settings.frame_rate.empty()) {
    absl::StatusOr<FrameRate> rate = ParseFrameRate(settings.frame_rate);
    RETURN_IF_ERROR(At("frame-rate", rate.status()));
    // A bare 29.97 does not say that the file's timecode is not drop-frame.
    const std::optional<FrameRate> own = timeline.frame_rate();
    if (!own || own->fps() != rate->fps() ||
        absl::EndsWithIgnoreCase(settings.frame_rate, "df")) {
      timeline.set_frame_rate(*rate);
    }
  }
  if (!settings.timecode_start.empty()) {
    const auto start = ReadTimecode(settings.timecode_start, timeline);
    RETURN_IF_ERROR(At("timecode-start", start.status()));
    timeline.SetTimecode(*start);
  }
  return absl::OkStatus();
}

ClockNamer::ClockNamer(const ClockSettings& settings, const Timeline& timeline)
    : timeline_(timeline),
      zone_(LoadZone(settings.time_zone).value_or(std::nullopt)) {}

std::string ClockNamer::WallClockAt(double seconds) const {
  std::optional<WallTime> time = timeline_.WallTimeAt(seconds);
  if (!time) return "";
  if (!time->utc_offset_seconds) return time->ToString();
  if (zone_) time->utc_offset_seconds = zone_->At(time->time).offset;
  const int minutes = *time->utc_offset_seconds / 60;
  if (minutes == 0) return time->ToString() + "Z";
  return absl::StrFormat("%s%c%02d:%02d", time->ToString(),
                         minutes < 0 ? '-' : '+', std::abs(minutes) / 60,
                         std::abs(minutes) % 60);
}

std::string ClockNamer::TimecodeAt(double seconds) const {
  const std::optional<Timecode> timecode = timeline_.TimecodeAt(seconds);
  return timecode ? timecode->ToString() : "";
}

absl::StatusOr<PlacedLog> PlaceLog(std::span<const LoggedTimes> log,
                                   const ClockSettings& settings,
                                   const Timeline& timeline) {
  ASSIGN_OR_RETURN(const auto zone, LoadZone(settings.time_zone));
  return Placer(settings, timeline, zone).Place(log);
}

}  // namespace loudmill
