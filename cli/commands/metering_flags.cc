#include "cli/commands/metering_flags.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "cli/commands/common_flags.h"
#include "cli/output/terminal.h"
#include "cli/sheets/segment_list.h"
#include "storage/descriptor.h"

namespace loudmill::cli {
namespace {

constexpr Flag kSkipLineup = {.name = "skip-lineup",
                              .help = "Leave out line-up tone at the start."};
constexpr Flag kSeries = {.name = "series",
                          .help =
                              "Also give momentary and short-term loudness and "
                              "true peak for every 100 ms."};
constexpr Flag kSegments = {
    .name = "segments",
    .type = Flag::kFile,
    .value = "LIST.csv",
    .help =
        "Take each spot in this list on its own. Its columns are name, start, "
        "and end or duration."};
constexpr Flag kSegmentsEncoding = {
    .name = "segments-encoding",
    .type = Flag::kText,
    .value = "NAME",
    .help = "The list's code page, if it is not Unicode.",
    .choices = "windows-1250|windows-1251|windows-1252|macintosh|cp932|gbk"};

}  // namespace

std::vector<Flag> MeteringFlags() {
  return {kSkipLineup, kSegments, kSegmentsEncoding, kDialogueFlag, kSeries};
}

absl::Status ReadMetering(const Arguments& arguments, v1::Metering& metering) {
  RETURN_IF_ERROR(Exclude(arguments, kCsvFlag, kJsonFlag));
  metering.set_dialogue(arguments.Has(kDialogueFlag));
  metering.set_skip_lineup(arguments.Has(kSkipLineup));
  metering.set_series(arguments.Has(kSeries));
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
  for (const SegmentList::Segment& listed : list->segments) {
    v1::Segment& segment = *metering.add_segments();
    segment.set_name(listed.name);
    segment.set_start_seconds(listed.start_seconds);
    segment.set_end_seconds(listed.end_seconds);
  }
  return absl::OkStatus();
}

}  // namespace loudmill::cli
