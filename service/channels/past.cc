#include "service/channels/past.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "analysis/gain/receiver.h"
#include "audio/status.h"
#include "audio/version.h"
#include "media/check.h"
#include "media/live/replay.h"
#include "service/channels/pages.h"
#include "service/farm/ledger.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/check.h"
#include "service/jobs/metering_protos.h"
#include "service/jobs/profiles.h"

namespace loudmill {
namespace {

using channels::StoredEvent;
using enum History::Series::Kind;

constexpr absl::Duration kUsualLength = absl::Hours(1);
constexpr absl::Duration kLongestRange = absl::Hours(24 * 366);
constexpr absl::Duration kLongestSeries = absl::Hours(24);
constexpr absl::Duration kLongestPage =
    absl::Seconds(kMostStepsInAPage / kStepsPerSecond);
// An event is stored when it ends, and a break may start long before.
constexpr absl::Duration kLongestBreak = absl::Hours(1);
constexpr uint32_t kUsualPoints = 720;
constexpr uint32_t kMostPoints = 100'000;
constexpr size_t kMostSegments = 1000;
constexpr int kMostEvents = 10'000;
constexpr int64_t kStepsBetweenChecks = 1 << 16;

// A range of one channel.
class Past {
 public:
  template <typename Request>
  static absl::StatusOr<Past> Open(Station& station, Requester& requester,
                                   const Request& request) {
    ASSIGN_OR_RETURN(const v1::Channel channel, station.Find(request.name()));
    Past past(station.history(), requester, ChannelId(request.name()));
    ASSIGN_OR_RETURN(past.profile, RequestedProfile(channel));
    ASSIGN_OR_RETURN(const absl::Time stored_end, past.StoredEnd());
    past.end =
        request.has_end_time() ? FromTimestamp(request.end_time()) : stored_end;
    past.start = request.has_start_time() ? FromTimestamp(request.start_time())
                                          : past.end - kUsualLength;
    if (!request.has_end_time() && past.end <= past.start)
      past.end = absl::Now();
    if (past.end - past.start < kStepDuration)
      return absl::InvalidArgumentError("the range must end after it starts");
    if (past.end - past.start > kLongestRange)
      return absl::OutOfRangeError("a range is at most 366 days");
    return past;
  }

  double SecondsAt(const google::protobuf::Timestamp& time) const {
    return absl::ToDoubleSeconds(FromTimestamp(time) - start);
  }

  // Gives every step of the range, with Step::Lost() for those that are
  // missing.
  absl::Status ReadSteps(absl::FunctionRef<void(const Step&)> take) {
    const int64_t count = (end - start + kStepDuration / 2) / kStepDuration;
    int64_t next = 0;
    const auto fill_up_to = [&](int64_t index) {
      for (; next < std::min(index, count); ++next) {
        if (next % kStepsBetweenChecks == 0)
          RETURN_IF_ERROR(requester_.CheckWanted());
        take(Step::Lost());
      }
      return absl::OkStatus();
    };
    absl::Time last_end = absl::InfinitePast();
    RETURN_IF_ERROR(ForEach<StoredPage>(
        kPages, start - kLongestPage, end,
        [&](const StoredPage& page) -> absl::StatusOr<bool> {
          ASSIGN_OR_RETURN(std::vector<Step> steps, UnpackSteps(page));
          int64_t index =
              std::llround(SecondsAt(page.start_time()) * kStepsPerSecond);
          const absl::Time page_start = FromTimestamp(page.start_time());
          if (absl::AbsDuration(page_start - last_end) < kStepDuration &&
              next > 0)
            Rejoin(steps, index, next);
          last_end = EndOf(page);
          RETURN_IF_ERROR(fill_up_to(index));
          for (; next < count && next - index < std::ssize(steps); ++next) {
            take(steps[next - index]);
            if (audio.sample_rate() == 0) audio = page.audio();
          }
          return next < count;
        }));
    return fill_up_to(count);
  }

  template <typename Record>
  absl::Status ForEach(
      History::Series::Kind kind, absl::Time from, absl::Time to,
      absl::FunctionRef<absl::StatusOr<bool>(const Record&)> visit) {
    Record record;
    return history_.Read(
        {id_, kind}, from, to,
        [&](const std::string& bytes) -> absl::StatusOr<bool> {
          RETURN_IF_ERROR(requester_.CheckWanted());
          if (record.ParseFromString(bytes)) return visit(record);
          return absl::DataLossError("a record of the history is broken");
        });
  }

  // An empty one if there is none.
  template <typename Record>
  absl::StatusOr<Record> LastBefore(History::Series::Kind kind,
                                    absl::Time time) {
    ASSIGN_OR_RETURN(const auto bytes, history_.LastBefore({id_, kind}, time));
    Record record;
    if (record.ParseFromString(bytes.value_or(""))) return record;
    return absl::DataLossError("a record of the history is broken");
  }

  Profile profile;
  absl::Time start;
  absl::Time end;
  v1::Audio audio;  // Of the first step, once that has been read.

 private:
  Past(History& history, Requester& requester, std::string id)
      : history_(history), requester_(requester), id_(std::move(id)) {}

  absl::StatusOr<absl::Time> StoredEnd() {
    ASSIGN_OR_RETURN(const StoredPage page,
                     LastBefore<StoredPage>(kPages, absl::InfiniteFuture()));
    return page.has_start_time() ? EndOf(page) : absl::Now();
  }

  // Pages follow the wall clock, from which the audio's drifts by a step now
  // and then. That is no gap: a step is repeated, or folded into the next.
  static void Rejoin(std::vector<Step>& steps, int64_t& index, int64_t next) {
    if (steps.size() < 2) return;
    if (index == next + 1) {
      steps.insert(steps.begin(), Step(steps.front()));
      --index;
    } else if (index == next - 1) {
      steps[1].true_peak = std::max(steps[0].true_peak, steps[1].true_peak);
      steps[1].damaged |= steps[0].damaged;
    }
  }

  History& history_;
  Requester& requester_;
  std::string id_;
};

absl::Status ListEvents(Past& past, v1::ChannelHistory& answer) {
  ASSIGN_OR_RETURN(const StoredEvent before,
                   past.LastBefore<StoredEvent>(kEvents, past.start));
  *answer.mutable_earlier_alarms() = before.alarms();
  // A gap is stored when it ends, however long after the range.
  return past.ForEach<StoredEvent>(
      kEvents, past.start, absl::InfiniteFuture(),
      [&](const StoredEvent& stored) -> absl::StatusOr<bool> {
        const v1::ChannelEvent& event = stored.event();
        const absl::Time start = FromTimestamp(event.start_time());
        if (FromTimestamp(event.end_time()) < past.start) {
          *answer.mutable_earlier_alarms() = stored.alarms();
        } else if (start <= past.end) {
          answer.set_has_more_events(answer.events_size() == kMostEvents);
          if (!answer.has_more_events()) *answer.add_events() = event;
        }
        return !answer.has_more_events() && start < past.end + kLongestBreak;
      });
}

// The range as the breaks that were stored, and the programme between them.
absl::StatusOr<std::vector<Segment>> CutAtBreaks(Past& past) {
  const double length = absl::ToDoubleSeconds(past.end - past.start);
  std::vector<Segment> segments;
  double reached = 0;
  const auto add_programme = [&](double end) {
    if (end - reached < CueSchedule::kSlackSeconds) return;
    segments.push_back({.name = AirItem().name,
                        .start_seconds = reached,
                        .end_seconds = end,
                        .kind = AirItem::Kind::kProgramme});
  };
  RETURN_IF_ERROR(past.ForEach<StoredEvent>(
      kEvents, past.start, past.end + kLongestBreak,
      [&](const StoredEvent& stored) -> absl::StatusOr<bool> {
        const v1::ChannelEvent& event = stored.event();
        const double start =
            std::max(reached, past.SecondsAt(event.start_time()));
        const double end = std::min(length, past.SecondsAt(event.end_time()));
        if (!event.has_segment() || end - start < CueSchedule::kSlackSeconds)
          return true;
        add_programme(start);
        const v1::Segment& segment = event.segment().segment();
        segments.push_back({.name = segment.name(),
                            .start_seconds = start,
                            .end_seconds = end,
                            .kind = segment.kind() == v1::Segment::ADVERT
                                        ? AirItem::Kind::kAdvert
                                        : AirItem::Kind::kBreak,
                            .ad_id = segment.ad_id()});
        reached = end;
        return true;
      }));
  add_programme(length);
  return segments;
}

absl::Status CheckMetering(const Metering& metering) {
  if (metering.overview_points > kMostPoints ||
      metering.segments.size() > kMostSegments) {
    return absl::OutOfRangeError(
        "a range has at most 100,000 points and 1,000 listed segments");
  }
  for (const Segment& segment : metering.segments) {
    const auto [start, end] = segment.range();
    if (metering.breaks || !(start >= 0 && start < end)) {
      return absl::InvalidArgumentError(
          "segments exclude breaks, and are in seconds from the range's start");
    }
  }
  return absl::OkStatus();
}

// A plot beside the profile's band needs one scale, whatever the dialnorm.
Step AsHeard(Step step, const Profile& profile) {
  if (profile.target_follows_dialnorm && step.dialnorm_lufs) {
    step.power = static_cast<float>(
        step.heard_power *
        std::pow(10, (profile.target_lufs - kHeardReferenceLufs) / 10));
  }
  return {.power = step.power, .true_peak = step.true_peak};
}

std::string Show(absl::Time time) {
  return absl::FormatTime("%Y-%m-%d %H:%M:%S", time, absl::UTCTimeZone());
}

}  // namespace

absl::StatusOr<v1::ChannelHistory> GetChannelHistory(
    Station& station, Requester& requester,
    const v1::GetChannelHistoryRequest& request) {
  ASSIGN_OR_RETURN(Past past, Past::Open(station, requester, request));
  const Metering metering = {.overview_points =
                                 request.overview_points() == 0
                                     ? kUsualPoints
                                     : request.overview_points()};
  RETURN_IF_ERROR(CheckMetering(metering));
  Replay replay({}, metering);
  RETURN_IF_ERROR(past.ReadSteps(
      [&](const Step& step) { replay.Add(AsHeard(step, past.profile)); }));
  v1::ChannelHistory answer;
  *answer.mutable_start_time() = ToTimestamp(past.start);
  *answer.mutable_end_time() = ToTimestamp(past.end);
  *answer.mutable_limits() = ToProto(UsualLimits(past.profile));
  if (const auto overview = replay.Finish().recording.overview)
    *answer.mutable_overview() = ToProto(*overview, 0);
  RETURN_IF_ERROR(ListEvents(past, answer));
  return answer;
}

absl::StatusOr<v1::CheckResponse> GetChannelReport(
    Station& station, Requester& requester,
    const v1::GetChannelReportRequest& request) {
  ASSIGN_OR_RETURN(Past past, Past::Open(station, requester, request));
  Metering metering = FromProto(request.metering());
  RETURN_IF_ERROR(CheckMetering(metering));
  if (metering.series && past.end - past.start > kLongestSeries)
    return absl::OutOfRangeError("a series is of at most 24 hours");
  Watch watch = WatchFor(past.profile);
  if (metering.skip_lineup ||
      (metering.dialogue && !HasDialogue(past.profile))) {
    return absl::UnimplementedError(
        "a channel's history has no line-up, and dialogue only if its profile "
        "judges that");
  }
  watch.dialogue = HasDialogue(past.profile);
  if (metering.breaks) {
    ASSIGN_OR_RETURN(metering.segments, CutAtBreaks(past));
  }
  Replay replay(watch, metering);
  IncidentLog gaps;
  double steps = 0;
  RETURN_IF_ERROR(past.ReadSteps([&](const Step& step) {
    if (step.lost)
      gaps.Note({steps / kStepsPerSecond, (steps + 1) / kStepsPerSecond}, 0);
    ++steps;
    replay.Add(step);
  }));
  for (const Incident& gap : gaps.incidents()) {
    *past.audio.add_gaps() =
        ToProto(TimeRange{gap.start_seconds, gap.end_seconds});
  }
  CheckResult result = {.measured = replay.Finish()};
  result.measured.timeline.MarkWallTime({past.start, 0});
  const CheckOptions options = {.profile = past.profile};
  JudgeMeasured(options, result);
  ProgrammeOutcomes<CheckResult> outcomes;
  outcomes.push_back({{}, std::move(result)});
  ASSIGN_OR_RETURN(v1::CheckResponse response,
                   DescribeChecks(options, outcomes));
  response.set_input(absl::StrCat(request.name(), ", ", Show(past.start),
                                  " to ", Show(past.end), " UTC"));
  response.mutable_provenance()->set_version(std::string(kVersion));
  past.audio.set_duration_seconds(absl::ToDoubleSeconds(past.end - past.start));
  *response.mutable_audio() = past.audio;
  return response;
}

}  // namespace loudmill
