#include <utility>

#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/loudness_views.h"
#include "cli/commands/metering_flags.h"
#include "cli/commands/overwrite.h"
#include "cli/commands/session.h"
#include "proto/check.pb.h"
#include "report/html_report.h"

namespace loudmill::cli {
namespace {

constexpr Flag kProfile = {.name = "profile",
                           .type = Flag::kFile,
                           .value = "NAME",
                           .help =
                               "The delivery profile: one that `loudmill "
                               "profiles` lists, or the path of your own.",
                           .choices = kProfileNames,
                           .required = true};

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  v1::CheckRequest settings;
  ReadSelection(arguments, *settings.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(settings.selection()));
  v1::Listening listening;
  ReadListening(arguments, listening);
  settings.set_downmix(listening.downmix());
  v1::Metering& metering = *settings.mutable_metering();
  RETURN_IF_ERROR(ReadMetering(arguments, metering));
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  RETURN_IF_ERROR(ReadDialogueStem(session.client(), arguments,
                                   session.has_one_file(), /*is_by_path=*/false,
                                   metering));
  ASSIGN_OR_RETURN(const FoundProfile found,
                   FindProfile(session.client(), arguments.Text(kProfile)));
  found.CopyTo(settings);

  Views<v1::CheckResponse> views = session.TextOrJson(
      arguments.Has(kCsvFlag)
          ? std::make_unique<CsvView<v1::CheckResponse>>(metering,
                                                         session.paths())
          : MakeCheckText(session.has_one_file() || HasOwnTables(metering),
                          metering.dialogue() || found.profile.basis() ==
                                                     v1::Compliance::DIALOGUE));
  if (arguments.Has(kReportFlag)) {
    ASSIGN_OR_RETURN(OutputTarget output, OpenReport(arguments));
    if (arguments.Text(kReportFlag) == "-") views.clear();
    views.push_back(
        std::make_unique<ReportView>(found.profile, std::move(output)));
    settings.set_for_report(true);
    metering.set_overview_points(
        HtmlReport::PointsPerPlot(session.inputs().size()));
  }
  if (arguments.Has(kProgrammeFlag)) {
    ASSIGN_OR_RETURN(
        *settings.mutable_programme(),
        MeasureProgramme(session.client(), arguments, /*is_by_path=*/false));
  }
  return session.AskEach("Loudmill/Check", settings, views);
}

}  // namespace

Command CheckCommand() {
  return {
      .name = "check",
      .summary = "Judge files against a delivery profile",
      .description =
          "Measures each file and says whether it may be delivered; if not, "
          "what is wrong, where, and how to fix it. Exits with 1 if a file "
          "fails.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags({{kProfile, kReportFlag, kProgrammeFlag, kDownmixFlag,
                           kAllTracksFlag, kJoinFlag},
                          SelectionFlags(),
                          MeteringFlags(),
                          {kCsvFlag},
                          SessionFlags()}),
      .examples = {{"Check a folder for the CALM Act, with a report.",
                    "loudmill check deliveries/ --profile atsc-a85 --report "
                    "report.html"},
                   {"Hold an advert against the programme around it.",
                    "loudmill check spot.m4a --profile atsc-a85-short "
                    "--programme show.ts"},
                   {"Judge each spot in an air recording.",
                    "loudmill check air.ts --profile ebu-r128-s1 --segments "
                    "spots.csv"}},
      .run = Run};
}

}  // namespace loudmill::cli
