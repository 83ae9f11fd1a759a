#include "absl/strings/ascii.h"
#include "cli/client/connect.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/live_meter.h"
#include "cli/commands/metering_flags.h"
#include "cli/output/json.h"
#include "cli/output/layout.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

constexpr Flag kProfile = {.name = "profile",
                           .type = Flag::kFile,
                           .value = "NAME",
                           .help =
                               "Raise alarms and judge advert breaks by this "
                               "profile, and mark its limits on the meter.",
                           .choices = kProfileNames};
constexpr Flag kAllServices = {
    .name = "all-services",
    .help = "Watch every service of a udp://, rtp:// or srt:// multiplex."};
constexpr Flag kRaw = {
    .name = "raw",
    .type = Flag::kChoice,
    .help = "The stream is bare little-endian samples of this form.",
    .choices = "s16|s24|s32|f32"};
constexpr Flag kRawRate = {.name = "raw-rate",
                           .type = Flag::kInteger,
                           .value = "HZ",
                           .help = "Their sample rate; 48000 by default.",
                           .min = 8000,
                           .max = 384000};
constexpr Flag kRawChannels = {
    .name = "raw-channels",
    .type = Flag::kInteger,
    .value = "N",
    .help = "Their number of channels; 2 by default.",
    .min = 1,
    .max = 1024};

absl::StatusOr<v1::MonitorRequest> ReadRequest(const Arguments& arguments) {
  v1::MonitorRequest request;
  ReadSelection(arguments, *request.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(request.selection()));
  request.set_dialogue(arguments.Has(kDialogueFlag));
  request.set_all_services(arguments.Has(kAllServices));
  if (request.all_services() && arguments.Has(kServiceFlag))
    return UsageError("--service and --all-services exclude each other");
  if (v1::SampleFormat format; v1::SampleFormat_Parse(
          absl::AsciiStrToUpper(arguments.Text(kRaw)), &format)) {
    v1::RawPcm& raw = *request.mutable_raw_pcm();
    raw.set_sample_format(format);
    raw.set_sample_rate(arguments.Integer(kRawRate).value_or(48000));
    raw.set_channel_count(arguments.Integer(kRawChannels).value_or(2));
  } else if (arguments.Has(kRawRate) || arguments.Has(kRawChannels)) {
    return UsageError("--raw-rate and --raw-channels need --raw");
  }
  return request;
}

// For a log: one row for each reading.
void PrintRow(const v1::MonitorResponse& response, Table& table) {
  for (const std::string& warning : response.warnings()) PrintWarning(warning);
  Print(EventLines(response));
  if (!response.has_reading()) return;
  const v1::Reading& reading = response.reading();
  Print(table.Row(
      {{ServiceOf(response)},
       {FormatTime(reading.time_seconds())},
       {FormatTenths(OPTIONAL_FIELD(reading, momentary_lufs))},
       {FormatTenths(OPTIONAL_FIELD(reading, short_term_lufs))},
       {FormatTenths(OPTIONAL_FIELD(reading, true_peak_dbtp))},
       {FormatTenths(OPTIONAL_FIELD(response.loudness(), integrated_lufs))},
       {FormatTenths(OPTIONAL_FIELD(response.loudness(), dialogue_lufs))},
       {FormatTenths(OPTIONAL_FIELD(response.loudness(), range_lu))}}));
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(v1::MonitorRequest request, ReadRequest(arguments));
  ASSIGN_OR_RETURN(const Client client, Connect(arguments));
  FoundProfile found;
  if (arguments.Has(kProfile)) {
    ASSIGN_OR_RETURN(found, FindProfile(client, arguments.Text(kProfile)));
    found.CopyTo(request);
    if (found.profile.basis() == v1::Compliance::DIALOGUE)
      request.set_dialogue(true);
  }
  LiveMeter meter(found.profile.limits());
  Table table(
      {{.title = "Service",
        .unit = "",
        .min_width = 16,
        .is_text = true,
        .is_shown = request.all_services()},
       {"Time", "", 10},
       {"Momentary", "LUFS"},
       {"Short-term", "LUFS"},
       {"True peak", "dBTP"},
       {"Integrated", "LUFS"},
       {.title = "Dialogue", .unit = "LUFS", .is_shown = request.dialogue()},
       {"Range", "LU"}});
  const std::string& path = arguments.operands()[0];
  const bool wants_json = arguments.Has(kJsonFlag);
  v1::MonitorResponse response;
  const absl::Status status = client.Stream(
      {"Loudmill/Monitor", request, {{path, request.mutable_media()}}},
      response, [&] {
        if (wants_json) {
          Print(JsonLine(response));
        } else if (CanRedrawOutput()) {
          Print(request.all_services()
                    ? meter.RedrawServices(response)
                    : meter.Redraw(response, OutputColumns()));
        } else {
          PrintRow(response, table);
        }
        return PrintStatus();
      });
  if (status.ok()) return ExitCode::kFine;
  if (!wants_json) return status;
  Print(JsonErrorLine(path, status));
  return ExitCode::kNotProcessed;
}

}  // namespace

Command MonitorCommand() {
  return {
      .name = "monitor",
      .summary = "Meter a live stream",
      .description =
          "Meters a file, a pipe, live HLS, or a transport stream from udp://, "
          "rtp:// or srt://HOST:PORT, with a reading for every 100 ms of "
          "audio. A terminal shows bars; a pipe or a file gets a row for each "
          "reading. It reconnects by itself, and runs until it is interrupted.",
      .operand = "SOURCE",
      .min_operands = 1,
      .max_operands = 1,
      .flags = JoinFlags(
          {{kProfile, kDialogueFlag, kServiceFlag, kAllServices, kTrackFlag,
            kChannelsFlag, kRaw, kRawRate, kRawChannels, kJsonFlag},
           ServerFlags()}),
      .examples =
          {{"Raise alarms on one service of a multicast.",
            "loudmill monitor udp://239.1.1.1:5000 --service News --profile "
            "atsc-a85"},
           {"Watch a transport stream as it is recorded.",
            "tail -c +0 -f air.ts | loudmill monitor - --profile ebu-r128"},
           {"Meter a sound card.",
            "arecord -f dat -t raw | loudmill monitor - --raw s16"}},
      .run = Run};
}

}  // namespace loudmill::cli
