#include <utility>

#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/loudness_views.h"
#include "cli/commands/metering_flags.h"
#include "cli/commands/session.h"
#include "cli/output/output_target.h"
#include "cli/output/progress.h"
#include "proto/check.pb.h"
#include "proto/measure.pb.h"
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
constexpr Flag kReport = {
    .name = "report",
    .type = Flag::kFile,
    .value = "OUT.html",
    .help = "Also write a report, as one web page to send or print."};
constexpr Flag kProgramme = {
    .name = "programme",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Fail an advert that is heard louder than this programme."};

// Opened before the work, so that a wrong path costs none.
absl::StatusOr<OutputTarget> OpenReport(const Arguments& arguments,
                                        const Session& session) {
  const std::string path = arguments.Text(kReport);
  for (const Input& input : session.inputs()) {
    // An earlier report may lie in a folder that is checked.
    if (input.folder.empty() && IsSameFile(input.path, path)) {
      return UsageError("the report would replace an input");
    }
  }
  return OutputTarget::Open(path);
}

absl::StatusOr<v1::Loudness> MeasureProgramme(const Client& client,
                                              const std::string& path,
                                              const v1::Listening& listening) {
  const Progress progress([&] {
    return Progress::Line{"measuring the programme", path};
  });
  v1::MeasureRequest request;
  request.mutable_metering()->set_dialogue(true);
  *request.mutable_listening() = listening;
  const auto response = client.Ask<v1::MeasureResponse>(
      {"Loudmill/Measure", request, {{path, request.mutable_media()}}});
  if (!response.ok()) return At("--programme", Naming(path, response.status()));
  if (!response->loudness().has_integrated_lufs()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--programme: ", path, " has no measurable loudness"));
  }
  return response->loudness();
}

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
  if (arguments.Has(kReport)) {
    ASSIGN_OR_RETURN(OutputTarget output, OpenReport(arguments, session));
    if (arguments.Text(kReport) == "-") views.clear();
    views.push_back(
        std::make_unique<ReportView>(found.profile, std::move(output)));
    settings.set_for_report(true);
    metering.set_overview_points(
        HtmlReport::PointsPerPlot(session.inputs().size()));
  }
  if (arguments.Has(kProgramme)) {
    ASSIGN_OR_RETURN(*settings.mutable_programme(),
                     MeasureProgramme(session.client(),
                                      arguments.Text(kProgramme), listening));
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
      .flags = JoinFlags({{kProfile, kReport, kProgramme, kDownmixFlag,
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
