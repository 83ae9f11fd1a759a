// `jobs list`, `jobs watch` and `jobs cancel`.

#include <string>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "cli/commands/common_flags.h"
#include "cli/jobs/jobs.h"
#include "cli/jobs/jobs_client.h"
#include "cli/output/json.h"
#include "cli/output/layout.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

constexpr Flag kState = {
    .name = "state",
    .type = Flag::kChoice,
    .value = "STATE",
    .help = "Only jobs in this state. May be repeated.",
    .choices = "queued|running|succeeded|failed|cancelled"};
constexpr Flag kKind = {.name = "kind",
                        .type = Flag::kChoice,
                        .value = "KIND",
                        .help = "Only jobs of this kind.",
                        .choices = kJobKinds};

class JobPrinter {
 public:
  explicit JobPrinter(const Arguments& arguments)
      : as_json_(arguments.Has(kJsonFlag)) {}

  void Add(const v1::Job& job) {
    if (as_json_) return Print(JsonLine(job));
    const Style style =
        job.state() == v1::Job::FAILED ? Style::kBad : Style::kPlain;
    Print(table_.Row({{job.id()},
                      {job.kind()},
                      {DescribeState(job), style},
                      {absl::StrCat(job.attempts())},
                      {job.input()}}));
    if (job.has_error())
      Print(absl::StrCat("  ", Printable(job.error().message()), "\n"));
  }

 private:
  bool as_json_;
  Table table_{{{.title = "Job", .min_width = 30, .is_text = true},
                {.title = "Kind", .min_width = 9, .is_text = true},
                {.title = "State", .min_width = 12, .is_text = true},
                {"Attempts"},
                {"File"}}};
};

absl::StatusOr<ExitCode> List(const Arguments& arguments) {
  v1::ListJobsRequest request;
  if (!arguments.operands().empty())
    request.set_batch_id(AsUtf8(arguments.operands()[0]));
  request.set_kind(arguments.Text(kKind));
  for (const std::string& name : arguments.AllTexts(kState)) {
    v1::Job::State state = {};
    v1::Job::State_Parse(absl::AsciiStrToUpper(name), &state);
    request.add_states(state);
  }
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  JobPrinter printer(arguments);
  RETURN_IF_ERROR(
      ListAll(client, request, [&](const v1::Job& job) { printer.Add(job); }));
  return ExitCode::kFine;
}

absl::StatusOr<ExitCode> Watch(const Arguments& arguments) {
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  JobPrinter printer(arguments);
  ExitCode exit_code = ExitCode::kFine;
  RETURN_IF_ERROR(
      WatchAll(client, arguments.operands(), [&](const v1::Job& job) {
        if (!IsUnderWay(job) || arguments.Has(kJsonFlag)) printer.Add(job);
        if (!IsUnderWay(job) && job.state() != v1::Job::SUCCEEDED)
          exit_code = ExitCode::kNotProcessed;
      }));
  return exit_code;
}

absl::StatusOr<ExitCode> Cancel(const Arguments& arguments) {
  v1::CancelJobsRequest request;
  for (const std::string& id : arguments.operands())
    request.add_ids(AsUtf8(id));
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  ASSIGN_OR_RETURN(const auto response, client.Ask<v1::CancelJobsResponse>(
                                            {"Jobs/CancelJobs", request}));
  Print(arguments.Has(kJsonFlag)
            ? JsonLine(response)
            : absl::StrCat("Cancelled ",
                           FormatCount(response.cancelled_count(), "job"), "; ",
                           response.ended_count(), " had ended.\n"));
  return ExitCode::kFine;
}

}  // namespace

Command JobsListCommand() {
  return {.name = "jobs list",
          .summary = "List your stored jobs",
          .description = "Lists all your jobs, or one batch's, oldest first.",
          .operand = "BATCH",
          .max_operands = 1,
          .flags = JobsFlags({kState, kKind}),
          .examples = {{"See what went wrong.",
                        "loudmill jobs list --state failed"}},
          .run = List};
}

Command JobsWatchCommand() {
  return {.name = "jobs watch",
          .summary = "Follow stored jobs until they have ended",
          .description =
              "Takes the ids of jobs or batches. Prints each job as it ends, "
              "or with --json each "
              "change. Outlasts a restart of the daemon. Exits with 3 unless "
              "all succeed.",
          .operand = "ID",
          .min_operands = 1,
          .max_operands = Command::kAny,
          .flags = JobsFlags(),
          .examples = {{"Follow a batch.", "loudmill jobs watch $batch"}},
          .run = Watch};
}

Command JobsCancelCommand() {
  return {.name = "jobs cancel",
          .summary = "Give up stored jobs",
          .description =
              "Takes the ids of jobs or batches, and stops those that have not "
              "ended.",
          .operand = "ID",
          .min_operands = 1,
          .max_operands = Command::kAny,
          .flags = JobsFlags(),
          .examples = {{"Give up a batch.", "loudmill jobs cancel $batch"}},
          .run = Cancel};
}

}  // namespace loudmill::cli
