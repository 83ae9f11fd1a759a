#include "media/measure_programme.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/append.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr uint32_t kMostOverviewPoints = 100'000;
constexpr size_t kMostSegments = 100'000;

// For a spot, making the batches that threads share takes what they would save.
bool IsWorthSharing(Programme& programme, const Selection& selection) {
  constexpr double kLeastSharedSeconds = 60;
  const std::optional<MediaTime>& length =
      programme.file().demuxer->tracks()[programme.track_index()].duration;
  return selection.join || !length || length->seconds() > kLeastSharedSeconds;
}

absl::Status CheckOrder(const std::vector<TimeRange>& passages) {
  double seconds = 0;
  for (const auto& [start, end] : passages) {
    if (!(seconds <= start && start < end)) {
      return absl::InvalidArgumentError(
          "the stem's passages of speech must be in order, from 0 s on");
    }
    seconds = end;
  }
  return absl::OkStatus();
}

// A stem of another cut has its speech in other places.
void CompareLength(const DialogueStem& stem, MeasuredProgramme& measured) {
  const double seconds = measured.recording.whole.span.end_seconds;
  const double excess = stem.duration_seconds - seconds;
  if (excess >= -1 && (excess <= 1 || measured.is_excerpt)) return;
  measured.notes.warnings.push_back(absl::StrFormat(
      "the dialogue stem lasts %.1f s and the audio %.1f s: unless they start "
      "together, the dialogue figures are wrong",
      stem.duration_seconds, seconds));
}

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
  if (metering.breaks && !metering.segments.empty()) {
    return absl::InvalidArgumentError(
        "segments come from a list or from the stream's cues, not from both");
  }
  RecordingPlan plan = {.watch = watch,
                        .origin_seconds = selection.start_seconds,
                        .skip_lineup = metering.skip_lineup,
                        .series = metering.series,
                        .overview_points = metering.overview_points};
  plan.watch.dialogue |= metering.dialogue;
  plan.watch.is_dialogue_stem = metering.is_dialogue_stem;
  if (const std::optional<DialogueStem>& stem = metering.dialogue_stem) {
    RETURN_IF_ERROR(CheckOrder(stem->speech));
    plan.watch.dialogue = true;
    plan.watch.known_speech = &stem->speech;
  }
  return plan;
}

// Gives each segment its place in programme time.
absl::Status PlaceSegments(const Metering& metering, Timeline timeline,
                           std::vector<Segment>& segments,
                           std::vector<std::string>& warnings) {
  std::vector<LoggedTimes> log;
  log.reserve(metering.segments.size());
  for (const Segment& segment : metering.segments) {
    log.push_back(segment.logged.value_or(
        LoggedTimes{segment.start_seconds, segment.end_seconds}));
  }
  RETURN_IF_ERROR(SetClocks(metering.clocks, timeline));
  ASSIGN_OR_RETURN(const PlacedLog placed,
                   PlaceLog(log, metering.clocks, timeline));
  warnings = placed.warnings;
  for (const PlacedLog::Entry& entry : placed.entries) {
    Segment& segment =
        segments.emplace_back(metering.segments[segments.size()]);
    segment.start_seconds = entry.start_seconds;
    segment.end_seconds = entry.end_seconds;
    const auto [start, end] = segment.range();
    if (!((start >= 0 || entry.is_by_clock) && start < end) ||
        std::isinf(segment.end_seconds.value_or(0))) {
      return absl::InvalidArgumentError(absl::StrCat(
          "segment ", segments.size(), " ('", segment.name,
          "') must start at 0 s or later, and end after it starts"));
    }
  }
  return absl::OkStatus();
}

absl::Status KeepRecordedSegments(MeasuredProgramme& measured) {
  const TimeRange audio = measured.recording.whole.span;
  std::vector<Segment> kept;
  std::vector<Evidence> evidence;
  for (size_t i = 0; i < measured.segments.size(); ++i) {
    const auto [start, end] = measured.segments[i].range();
    if (start >= audio.end_seconds || end <= audio.start_seconds) continue;
    kept.push_back(measured.segments[i]);
    evidence.push_back(std::move(measured.recording.segments[i]));
  }
  const size_t left_out = measured.segments.size() - kept.size();
  if (left_out > 0 && kept.empty())
    return absl::InvalidArgumentError("no segment lies within the recording");
  if (left_out > 0) {
    measured.notes.warnings.push_back(
        absl::StrCat(left_out, " of ", measured.segments.size(),
                     " segments lie outside the recording, and were left out"));
  }
  measured.segments = std::move(kept);
  measured.recording.segments = std::move(evidence);
  return absl::OkStatus();
}

// Lists the items that cues made as the segments.
void ListItems(MeasuredProgramme& measured) {
  SurveyedRecording& recording = measured.recording;
  bool has_adverts = false;
  recording.segments.reserve(recording.items.size());
  for (auto& [item, evidence] : std::exchange(recording.items, {})) {
    has_adverts |= item.kind != AirItem::Kind::kProgramme;
    measured.segments.push_back({.name = item.name,
                                 .start_seconds = evidence.span.start_seconds,
                                 .end_seconds = evidence.span.end_seconds,
                                 .kind = item.kind,
                                 .ad_id = item.ad_id});
    recording.segments.push_back(std::move(evidence));
  }
  std::vector<std::string>& warnings = measured.notes.warnings;
  if (!has_adverts) {
    warnings.emplace_back(
        "no cue marks a break, so all of it is taken for programme");
  }
  if (recording.unended_breaks != 0) {
    warnings.push_back(absl::StrFormat(
        "%d breaks have no end or length, and were given up after %g s",
        recording.unended_breaks, CueSchedule::kLongestBreakSeconds));
  }
}

}  // namespace

TimeRange Segment::range() const {
  return {start_seconds, end_seconds.value_or(HUGE_VAL)};
}

absl::StatusOr<MeasuredProgramme> MeasureProgramme(
    Programme& programme, const Selection& selection, const Metering& metering,
    const Watch& watch, bool programme_needs_dialogue) {
  ASSIGN_OR_RETURN(RecordingPlan plan, PlanFor(metering, selection, watch));
  if (metering.breaks) plan.take_cues = [&] { return programme.TakeCues(); };
  plan.items_need_dialogue = programme_needs_dialogue;
  MeasuredProgramme measured;
  std::vector<std::string> log_warnings;
  RETURN_IF_ERROR(PlaceSegments(metering, programme.timeline(),
                                measured.segments, log_warnings));
  for (const Segment& segment : measured.segments)
    plan.segments.push_back(segment.range());
  ASSIGN_OR_RETURN(
      measured.recording,
      IsWorthSharing(programme, selection)
          ? SurveyRecording(programme, plan, programme.idle_threads())
          : SurveyRecording(programme, plan));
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
  Append(measured.notes.warnings, log_warnings);
  if (metering.recorded_only) RETURN_IF_ERROR(KeepRecordedSegments(measured));
  if (metering.breaks) ListItems(measured);
  measured.timeline = programme.timeline();
  RETURN_IF_ERROR(SetClocks(metering.clocks, measured.timeline));
  measured.clocks = metering.clocks;
  const std::string container = programme.file().demuxer->container_name();
  measured.is_rendition = container == "hls" || container == "dash";
  measured.is_excerpt = selection.is_excerpt();
  if (metering.dialogue_stem) CompareLength(*metering.dialogue_stem, measured);
  return measured;
}

std::string CompareRenditions(const MeasuredProgramme& first,
                              const MeasuredProgramme& other) {
  constexpr double kMostDifferenceLu = 1;
  const LoudnessFigures& one = first.recording.whole.figures;
  const LoudnessFigures& two = other.recording.whole.figures;
  const auto lufs = [&](const LoudnessFigures& figures) {
    const bool are_both_heard = one.heard && two.heard;
    return (are_both_heard && figures.heard ? figures.heard->integrated_lufs
                                            : figures.integrated_lufs)
        .value_or(-70);
  };
  const double difference = lufs(two) - lufs(one);
  if (!first.is_rendition || std::abs(difference) <= kMostDifferenceLu ||
      first.audio.tracks == other.audio.tracks) {
    return "";
  }
  return absl::StrFormat(
      "renditions differ in loudness: track %d is %.1f LU %s than track %d",
      other.audio.tracks.front(), std::abs(difference),
      difference > 0 ? "louder" : "quieter", first.audio.tracks.front());
}

}  // namespace loudmill
