#include "cli/commands/metering_flags.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "cli/client/batch.h"
#include "cli/commands/common_flags.h"
#include "cli/output/progress.h"
#include "cli/output/terminal.h"
#include "cli/sheets/segment_list.h"
#include "proto/measure.pb.h"
#include "storage/descriptor.h"

namespace loudmill::cli {
namespace {

constexpr Flag kSkipLineup = {.name = "skip-lineup",
                              .help = "Leave out line-up tone at the start."};
constexpr Flag kSeries = {.name = "series",
                          .help =
                              "Also give momentary and short-term loudness and "
                              "true peak for every 100 ms."};
constexpr Flag kBreaks = {
    .name = "breaks",
    .help =
        "Take each advert that the stream's cues mark on its own, and the "
        "programme between them."};
constexpr Flag kSegments = {
    .name = "segments",
    .type = Flag::kFile,
    .value = "LOG.csv",
    .help =
        "Take each spot in this log on its own. Its columns are name, start, "
        "and end or duration: in seconds, by wall clock or by timecode."};
constexpr Flag kSegmentsEncoding = {
    .name = "segments-encoding",
    .type = Flag::kText,
    .value = "NAME",
    .help = "The list's code page, if it is not Unicode.",
    .choices = "windows-1250|windows-1251|windows-1252|macintosh|cp932|gbk"};

constexpr Flag kDialogueStem = {
    .name = "dialogue-stem",
    .type = Flag::kFile,
    .value = "FILE",
    .help =
        "Measure dialogue where this stem has it, in place of detecting it. "
        "It must start with the mix."};

constexpr Flag kRecordedOnly = {
    .name = "recorded-only",
    .help = "Leave out the log's spots that lie outside the recording."};
constexpr Flag kClockStart = {
    .name = "clock-start",
    .type = Flag::kText,
    .value = "TIME",
    .help = "When the recording starts, such as \"2026-12-24 23:59:55\"."};
constexpr Flag kTimeZone = {
    .name = "time-zone",
    .type = Flag::kText,
    .value = "ZONE",
    .help =
        "The zone of the log and the results: America/New_York, or -05:00."};
constexpr Flag kTimecodeStart = {
    .name = "timecode-start",
    .type = Flag::kText,
    .value = "TIMECODE",
    .help = "The timecode at which it starts, such as \"01:00:58;00\"."};
constexpr Flag kFrameRate = {
    .name = "frame-rate",
    .type = Flag::kText,
    .value = "FPS",
    .help = "How timecode counts frames.",
    .choices = "23.976|24|25|29.97|29.97df|30|50|59.94"};

absl::Status ReadClocks(const Arguments& arguments, v1::Metering& metering) {
  const ClockSettings clocks = {
      .clock_start = arguments.Text(kClockStart),
      .timecode_start = arguments.Text(kTimecodeStart),
      .frame_rate = arguments.Text(kFrameRate),
      .time_zone = arguments.Text(kTimeZone)};
  Timeline of_any_file;  // Its rate may be the file's own.
  of_any_file.set_frame_rate({.nominal_fps = 100});
  if (const absl::Status set = SetClocks(clocks, of_any_file); !set.ok())
    return UsageError(absl::StrCat("--", set.message()));
  metering.set_clock_start(clocks.clock_start);
  metering.set_timecode_start(clocks.timecode_start);
  metering.set_frame_rate(clocks.frame_rate);
  metering.set_time_zone(clocks.time_zone);
  return absl::OkStatus();
}

v1::Segment ToProto(const SegmentList::Segment& listed) {
  const LoggedTimes& times = listed.times;
  v1::Segment segment;
  segment.set_name(listed.name);
  segment.set_ad_id(listed.ad_id);
  if (times.start_seconds) segment.set_start_seconds(*times.start_seconds);
  if (times.end_seconds) segment.set_end_seconds(*times.end_seconds);
  if (times.duration_seconds)
    segment.set_duration_seconds(*times.duration_seconds);
  segment.set_start_clock(times.start_clock);
  segment.set_end_clock(times.end_clock);
  segment.set_start_timecode(times.start_timecode);
  segment.set_end_timecode(times.end_timecode);
  segment.set_duration_timecode(times.duration_timecode);
  return segment;
}

// Of the file that `flag` names.
absl::StatusOr<v1::MeasureResponse> Measure(const Client& client,
                                            const Arguments& arguments,
                                            const Flag& flag, bool is_by_path,
                                            v1::MeasureRequest request) {
  const std::string path = arguments.Text(flag);
  const std::string name = absl::StrCat("--", flag.name);
  const Progress progress([&] {
    return Progress::Line{absl::StrCat("measuring the ", flag.name), path};
  });
  Call call = {"Loudmill/Measure", request};
  if (is_by_path) {
    request.mutable_media()->set_path(path);
  } else {
    call.files.push_back({path, request.mutable_media()});
  }
  auto response = client.Ask<v1::MeasureResponse>(call);
  if (!response.ok()) return At(name, Naming(path, response.status()));
  if (!response->loudness().has_integrated_lufs()) {
    return absl::InvalidArgumentError(
        absl::StrCat(name, ": ", path, " has no measurable loudness"));
  }
  return response;
}

}  // namespace

absl::StatusOr<v1::Loudness> MeasureProgramme(const Client& client,
                                              const Arguments& arguments,
                                              bool is_by_path) {
  v1::MeasureRequest request;
  request.mutable_metering()->set_dialogue(true);
  ReadListening(arguments, *request.mutable_listening());
  ASSIGN_OR_RETURN(
      const v1::MeasureResponse programme,
      Measure(client, arguments, kProgrammeFlag, is_by_path, request));
  return programme.loudness();
}

absl::Status ReadDialogueStem(const Client& client, const Arguments& arguments,
                              bool has_one_file, bool is_by_path,
                              v1::Metering& metering) {
  if (!arguments.Has(kDialogueStem)) return absl::OkStatus();
  if (!has_one_file) return UsageError("--dialogue-stem belongs to one file");
  v1::MeasureRequest request;
  request.mutable_metering()->set_is_dialogue_stem(true);
  ASSIGN_OR_RETURN(
      const v1::MeasureResponse measured,
      Measure(client, arguments, kDialogueStem, is_by_path, request));
  v1::DialogueStem& stem = *metering.mutable_dialogue_stem();
  *stem.mutable_speech() = measured.speech();
  stem.set_duration_seconds(measured.audio().duration_seconds());
  return absl::OkStatus();
}

std::vector<Flag> MeteringFlags() {
  return {kSkipLineup,   kBreaks,       kSegments,     kSegmentsEncoding,
          kRecordedOnly, kClockStart,   kTimeZone,     kTimecodeStart,
          kFrameRate,    kDialogueFlag, kDialogueStem, kSeries};
}

absl::Status ReadMetering(const Arguments& arguments, v1::Metering& metering) {
  RETURN_IF_ERROR(Exclude(arguments, kCsvFlag, kJsonFlag));
  RETURN_IF_ERROR(Exclude(arguments, kSegments, kBreaks));
  metering.set_breaks(arguments.Has(kBreaks));
  metering.set_dialogue(arguments.Has(kDialogueFlag) ||
                        arguments.Has(kDialogueStem));
  metering.set_skip_lineup(arguments.Has(kSkipLineup));
  metering.set_series(arguments.Has(kSeries));
  metering.set_recorded_only(arguments.Has(kRecordedOnly));
  RETURN_IF_ERROR(ReadClocks(arguments, metering));
  if (!arguments.Has(kSegments)) return absl::OkStatus();

  const std::string place = arguments.Text(kSegments) + ": ";
  const absl::StatusOr<std::string> bytes =
      ReadTextFile(arguments.Text(kSegments));
  if (!bytes.ok()) return UsageError(bytes.status().message());
  const absl::StatusOr<SegmentList> list =
      ParseSegmentList(*bytes, arguments.Text(kSegmentsEncoding));
  if (!list.ok())
    return UsageError(absl::StrCat(place, list.status().message()));
  for (const std::string& warning : list->warnings)
    PrintWarning(place + warning);
  for (const SegmentList::Segment& listed : list->segments)
    *metering.add_segments() = ToProto(listed);
  return absl::OkStatus();
}

}  // namespace loudmill::cli
