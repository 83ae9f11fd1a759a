#include "media/measure_programme.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr uint32_t kMostOverviewPoints = 100'000;
constexpr size_t kMostSegments = 100'000;

absl::StatusOr<RecordingPlan> PlanFor(const Metering& metering,
                                      const Selection& selection,
                                      const Watch& watch) {
  if (metering.overview_points > kMostOverviewPoints) {
    return absl::OutOfRangeError(absl::StrCat("an overview has at most ",
                                              kMostOverviewPoints, " points"));
  }
  if (metering.segments.size() > kMostSegments) {
    return absl::OutOfRangeError(
        absl::StrCat("a request has at most ", kMostSegments, " segments"));
  }
  RecordingPlan plan = {.watch = watch,
                        .origin_seconds = selection.start_seconds,
                        .skip_lineup = metering.skip_lineup,
                        .series = metering.series,
                        .overview_points = metering.overview_points};
  plan.watch.dialogue |= metering.dialogue;
  for (const Segment& segment : metering.segments) {
    const auto [start, end] = segment.range();
    if (!(start >= 0 && start < end) ||
        std::isinf(segment.end_seconds.value_or(0))) {
      return absl::InvalidArgumentError(absl::StrCat(
          "segment ", plan.segments.size() + 1, " ('", segment.name,
          "') must start at 0 s or later, and end after it starts"));
    }
    plan.segments.push_back({start, end});
  }
  return plan;
}

}  // namespace

TimeRange Segment::range() const {
  return {start_seconds, end_seconds.value_or(HUGE_VAL)};
}

absl::StatusOr<MeasuredProgramme> MeasureProgramme(Programme& programme,
                                                   const Selection& selection,
                                                   const Metering& metering,
                                                   const Watch& watch) {
  ASSIGN_OR_RETURN(const RecordingPlan plan,
                   PlanFor(metering, selection, watch));
  MeasuredProgramme measured;
  ASSIGN_OR_RETURN(measured.recording,
                   SurveyRecording(programme, plan, programme.idle_threads()));
  measured.notes = programme.notes();
  if (const std::optional<TimeRange>& lineup = measured.recording.lineup) {
    measured.notes.warnings.push_back(absl::StrFormat(
        "line-up tone was left out: the figures start at %.2f s",
        lineup->end_seconds));
  } else if (plan.skip_lineup) {
    measured.notes.warnings.emplace_back(
        "no line-up tone was found at the start, so nothing was left out");
  }
  measured.audio = programme.Describe();
  measured.segments = metering.segments;
  measured.is_excerpt = selection.is_excerpt();
  return measured;
}

}  // namespace loudmill
