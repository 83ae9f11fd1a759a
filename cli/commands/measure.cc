#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/loudness_views.h"
#include "cli/commands/metering_flags.h"
#include "cli/commands/session.h"
#include "proto/measure.pb.h"

namespace loudmill::cli {
namespace {

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  v1::MeasureRequest settings;
  ReadSelection(arguments, *settings.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(settings.selection()));
  ReadListening(arguments, *settings.mutable_listening());
  v1::Metering& metering = *settings.mutable_metering();
  RETURN_IF_ERROR(ReadMetering(arguments, metering));
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  RETURN_IF_ERROR(ReadDialogueStem(session.client(), arguments,
                                   session.has_one_file(), /*is_by_path=*/false,
                                   metering));
  const bool in_full = session.has_one_file() || HasOwnTables(metering);
  return session.AskEach(
      "Loudmill/Measure", settings,
      session.TextOrJson(arguments.Has(kCsvFlag)
                             ? std::make_unique<CsvView<v1::MeasureResponse>>(
                                   metering, session.paths())
                             : MakeMeasureText(in_full, metering.dialogue())));
}

}  // namespace

Command MeasureCommand() {
  return {
      .name = "measure",
      .summary = "Measure loudness and peaks",
      .description =
          "Measures integrated loudness, loudness range, the loudest 400 ms "
          "and 3 s, true peak and sample peak by ITU-R BS.1770. One file is "
          "shown in full, several as a table. The JSON also holds the figures "
          "as a ready 'ludt' box.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags({{kAllTracksFlag, kJoinFlag},
                          SelectionFlags(),
                          MeteringFlags(),
                          ListeningFlags(),
                          {kCsvFlag},
                          SessionFlags()}),
      .examples = {{"Measure one file.", "loudmill measure spot.m4a"},
                   {"Measure every media file in a folder, for a script.",
                    "loudmill measure deliveries/ --json"},
                   {"Measure two mono files as one programme.",
                    "loudmill measure left.wav right.wav --channels L,R"}},
      .run = Run};
}

}  // namespace loudmill::cli
