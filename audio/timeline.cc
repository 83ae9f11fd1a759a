#include "audio/timeline.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace loudmill {
namespace {

constexpr double kMostFps = 240;
// An endless stream forgets its oldest marks.
constexpr size_t kMostMarks = 16384;

bool CanDropFrames(const FrameRate& rate) {
  return rate.is_fractional && rate.nominal_fps % 30 == 0;
}

// Numbers left out at the start of each minute but every tenth.
int64_t DroppedEachMinute(const FrameRate& rate) {
  return rate.drops_frames ? rate.nominal_fps / 15 : 0;
}

int64_t FramesInMinutes(const FrameRate& rate, int64_t minutes) {
  return minutes * 60 * rate.nominal_fps -
         DroppedEachMinute(rate) * (minutes - minutes / 10);
}

int64_t FrameOfDay(int64_t frame, const FrameRate& rate) {
  const int64_t day = FramesInMinutes(rate, int64_t{24} * 60);
  return (frame % day + day) % day;
}

template <typename Mark>
void AddMark(std::vector<Mark>& marks, const Mark& mark) {
  while (!marks.empty() && marks.back().seconds >= mark.seconds) {
    marks.pop_back();
  }
  if (marks.size() == kMostMarks) {
    marks.erase(marks.begin() + 1, marks.begin() + kMostMarks / 2);
  }
  marks.push_back(mark);
}

// `marks` must not be empty.
template <typename Mark>
const Mark& MarkAt(const std::vector<Mark>& marks, double seconds) {
  return *(std::partition_point(
               marks.begin() + 1, marks.end(),
               [&](const Mark& mark) { return mark.seconds <= seconds; }) -
           1);
}

}  // namespace

std::optional<FrameRate> FrameRateOf(double fps, bool drops_frames) {
  if (!(fps >= 1 && fps <= kMostFps)) return std::nullopt;
  FrameRate rate = {static_cast<uint32_t>(std::lround(fps))};
  rate.is_fractional = fps < rate.nominal_fps / 1.0005;
  if (std::abs(fps / rate.fps() - 1) > 0.0004) return std::nullopt;
  rate.drops_frames = drops_frames && CanDropFrames(rate);
  return rate;
}

absl::StatusOr<FrameRate> ParseFrameRate(absl::string_view text) {
  const std::string lower = absl::AsciiStrToLower(text);
  absl::string_view number = absl::StripAsciiWhitespace(lower);
  const bool drops = !absl::ConsumeSuffix(&number, "ndf") &&
                     absl::ConsumeSuffix(&number, "df");
  const std::pair<absl::string_view, absl::string_view> parts =
      absl::StrSplit(number, absl::MaxSplits('/', 1));
  double pictures = 0;
  double seconds = 1;
  if (absl::SimpleAtod(parts.first, &pictures) &&
      (parts.second.empty() || absl::SimpleAtod(parts.second, &seconds)) &&
      seconds > 0) {
    const std::optional<FrameRate> rate =
        FrameRateOf(pictures / seconds, drops);
    if (rate && rate->drops_frames == drops) return *rate;
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "'", text, "' is not a frame rate such as 25, 23.976 or 29.97df"));
}

std::string Timecode::ToString() const {
  const int64_t count = FrameOfDay(frame, rate);
  const int64_t dropped = DroppedEachMinute(rate);
  const int64_t fps = rate.nominal_fps;
  const int64_t ten_minutes = FramesInMinutes(rate, 10);
  const int64_t short_minutes =
      count / ten_minutes * 9 +
      std::max<int64_t>(count % ten_minutes - dropped, 0) /
          (60 * fps - dropped);
  const int64_t number = count + dropped * short_minutes;
  const int64_t second = number / fps;
  return absl::StrFormat("%02d:%02d:%02d%c%02d", second / 3600,
                         second / 60 % 60, second % 60,
                         rate.drops_frames ? ';' : ':', number % fps);
}

absl::StatusOr<Timecode> ParseTimecode(absl::string_view text, FrameRate rate) {
  const auto refuse = [&](absl::string_view why) {
    return absl::InvalidArgumentError(
        absl::StrCat("'", text, "' is not a timecode: ", why));
  };
  std::vector<int64_t> fields;
  for (const absl::string_view field : absl::StrSplit(
           absl::StripAsciiWhitespace(text), absl::ByAnyChar(":;.,"))) {
    if (field.size() > 3 ||
        !std::all_of(field.begin(), field.end(), absl::ascii_isdigit) ||
        !absl::SimpleAtoi(field, &fields.emplace_back())) {
      return refuse("write HH:MM:SS:FF");
    }
  }
  if (fields.size() != 4 || fields[1] > 59 || fields[2] > 59) {
    return refuse("write HH:MM:SS:FF");
  }
  rate.drops_frames |= absl::StrContains(text, ';') && CanDropFrames(rate);
  const int64_t minutes = fields[0] * 60 + fields[1];
  const int64_t in_minute = fields[2] * rate.nominal_fps + fields[3];
  if (fields[3] >= rate.nominal_fps) {
    return refuse(absl::StrCat("a second has ", rate.nominal_fps, " frames"));
  }
  if (minutes % 10 != 0 && in_minute < DroppedEachMinute(rate)) {
    return refuse("drop-frame timecode leaves that number out");
  }
  return Timecode{FramesInMinutes(rate, minutes) + in_minute, rate};
}

std::string WallTime::ToString() const {
  return absl::FormatTime("%Y-%m-%d %H:%M:%E3S",
                          time + absl::Seconds(utc_offset_seconds.value_or(0)) +
                              absl::Microseconds(500),
                          absl::UTCTimeZone());
}

void Timeline::SetTimecode(const Timecode& timecode, double seconds) {
  origin_seconds_ = timecode.seconds() - seconds;
  frame_rate_ = timecode.rate;
}

std::optional<Timecode> Timeline::TimecodeAt(double seconds) const {
  if (!origin_seconds_ || !frame_rate_) return std::nullopt;
  // A time that was rounded to the millisecond stays in its picture.
  const double frames =
      (*origin_seconds_ + seconds + 0.001) * frame_rate_->fps();
  if (!(std::abs(frames) < 1e15)) return std::nullopt;
  return Timecode{
      FrameOfDay(static_cast<int64_t>(std::floor(frames)), *frame_rate_),
      *frame_rate_};
}

std::optional<double> Timeline::SecondsAt(const Timecode& timecode,
                                          double near_seconds) const {
  if (!origin_seconds_) return std::nullopt;
  const double day_seconds =
      Timecode{FrameOfDay(-1, timecode.rate) + 1, timecode.rate}.seconds();
  const double seconds = timecode.seconds() - *origin_seconds_;
  return seconds +
         std::round((near_seconds - seconds) / day_seconds) * day_seconds;
}

void Timeline::MarkWallTime(const WallTime& time, double seconds) {
  AddMark(wall_marks_, {seconds, time});
}

std::optional<WallTime> Timeline::WallTimeAt(double seconds) const {
  if (wall_marks_.empty()) return std::nullopt;
  const WallMark& mark = MarkAt(wall_marks_, seconds);
  return WallTime{mark.time.time + absl::Seconds(seconds - mark.seconds),
                  mark.time.utc_offset_seconds};
}

std::optional<double> Timeline::SecondsAt(absl::Time time) const {
  for (size_t i = 0; i < wall_marks_.size(); ++i) {
    const WallMark& mark = wall_marks_[i];
    const double seconds =
        mark.seconds + absl::ToDoubleSeconds(time - mark.time.time);
    if (i + 1 == wall_marks_.size() || seconds < wall_marks_[i + 1].seconds) {
      return i == 0 ? seconds : std::max(seconds, mark.seconds);
    }
  }
  return std::nullopt;
}

void Timeline::MarkContainerClock(double clock_seconds, double seconds) {
  AddMark(clock_marks_, {seconds, clock_seconds});
}

std::optional<double> Timeline::ContainerClockAt(double seconds) const {
  if (clock_marks_.empty()) return std::nullopt;
  const ClockMark& mark = MarkAt(clock_marks_, seconds);
  return mark.clock_seconds + (seconds - mark.seconds);
}

}  // namespace loudmill
