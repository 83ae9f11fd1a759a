#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/loudness_views.h"
#include "cli/commands/metering_flags.h"
#include "cli/commands/overwrite.h"
#include "cli/jobs/jobs.h"
#include "cli/jobs/jobs_client.h"
#include "report/text.h"

namespace loudmill::cli {
namespace {

constexpr Flag kWait = {.name = "wait",
                        .help = "First wait until the jobs have ended."};

bool IsJobId(const std::string& id) { return absl::StrContains(id, '-'); }

// Just the input and the error, as a file that cannot be processed has them.
v1::Job FailureOf(const v1::Job& job) {
  v1::Job failure;
  failure.set_input(job.input());
  v1::Error& error = *failure.mutable_error();
  if (job.state() == v1::Job::FAILED) {
    error = job.error();
  } else {
    error.set_code(IsUnderWay(job) ? "FAILED_PRECONDITION" : "CANCELLED");
    error.set_message(absl::StrCat(job.input(), ": job ", job.id(), " is ",
                                   DescribeState(job)));
  }
  return failure;
}

// A job of several files succeeds although some of them fail.
template <typename Parts>
bool HasError(const Parts& parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [](const auto& it) { return it.has_error(); });
}

ExitCode ExitCodeOf(const v1::Job& job) {
  const v1::JobResult& result = job.result();
  if (!job.has_result() || HasError(result.check().programmes()) ||
      HasError(result.measure().programmes()) ||
      HasError(result.tag().files())) {
    return ExitCode::kNotProcessed;
  }
  const v1::Compliance& compliance = result.has_fix()
                                         ? result.fix().compliance()
                                         : result.check().compliance();
  return compliance.verdict() == v1::Compliance::FAIL ? ExitCode::kFailedProfile
                                                      : ExitCode::kFine;
}

// `job`'s result without what only its report needs.
v1::CheckResponse PlainCheck(const v1::Job& job) {
  v1::CheckResponse check = job.result().check();
  const v1::CheckRequest& request = job.request().check();
  check.clear_provenance();
  if (request.metering().overview_points() != 0) return check;
  check.clear_overview();
  for (v1::CheckResponse& programme : *check.mutable_programmes())
    programme.clear_overview();
  return check;
}

const v1::Metering& MeteringOf(const v1::Job& job) {
  const v1::JobRequest& request = job.request();
  return request.has_check() ? request.check().metering()
                             : request.measure().metering();
}

// Shows each result as the command of its kind would.
class ResultPrinter {
 public:
  ResultPrinter(bool as_json, bool is_one_job)
      : as_json_(as_json), is_one_job_(is_one_job) {}

  void Add(const v1::Job& job) {
    const v1::Metering& metering = MeteringOf(job);
    const bool in_full = is_one_job_ || HasOwnTables(metering);
    // A table cannot show segments, so such a job starts views of its own.
    if (checks_ == nullptr || (in_full && !is_in_full_)) {
      if (checks_ != nullptr) checks_->Finish().IgnoreError();
      is_in_full_ = in_full;
      checks_ = MakeCheckText(in_full, metering.dialogue());
      measurements_ = MakeMeasureText(in_full, metering.dialogue());
    }
    const v1::JobResult& result = job.result();
    const auto* kind =
        v1::JobResult::descriptor()->FindFieldByNumber(result.kind_case());
    if (kind == nullptr) {
      AddError(job);
    } else if (result.has_check() && as_json_) {
      Print(JsonLine(PlainCheck(job)));
    } else if (result.has_check()) {
      checks_->Add(result.check());
    } else if (result.has_measure() && !as_json_) {
      measurements_->Add(result.measure());
    } else {
      Print(JsonLine(result.GetReflection()->GetMessage(result, kind)));
    }
  }

  absl::Status Finish() {
    return checks_ != nullptr ? checks_->Finish() : absl::OkStatus();
  }

 private:
  void AddError(const v1::Job& job) {
    const v1::Job failure = FailureOf(job);
    if (as_json_) {
      Print(JsonLine(failure));
    } else if (job.request().has_check()) {
      checks_->AddError(job.input(),
                        absl::UnknownError(failure.error().message()));
    } else {
      PrintError(failure.error().message());
    }
  }

  bool as_json_;
  bool is_one_job_;
  bool is_in_full_ = false;
  std::unique_ptr<View<v1::CheckResponse>> checks_;
  std::unique_ptr<View<v1::MeasureResponse>> measurements_;
};

absl::Status FetchResults(const Client& client, const std::string& id,
                          OnJob on_job) {
  if (IsJobId(id)) {
    v1::GetJobRequest request;
    request.set_id(id);
    ASSIGN_OR_RETURN(const auto job,
                     client.Ask<v1::Job>({"Jobs/GetJob", request}));
    on_job(job);
    return absl::OkStatus();
  }
  v1::ListJobsRequest request;
  request.set_batch_id(id);
  request.set_with_results(true);
  bool is_found = false;
  RETURN_IF_ERROR(ListAll(client, request, [&](const v1::Job& job) {
    is_found = true;
    on_job(job);
  }));
  return is_found ? absl::OkStatus()
                  : absl::NotFoundError(
                        id + ": no such batch, or it is past --retention");
}

template <typename Response>
absl::Status Show(const std::vector<v1::Job>& jobs, View<Response>&& view) {
  for (const v1::Job& job : jobs) {
    if (!job.has_result()) {
      view.AddError(job.input(),
                    absl::UnknownError(FailureOf(job).error().message()));
    } else if constexpr (std::is_same_v<Response, v1::CheckResponse>) {
      view.Add(job.result().check());
    } else {
      view.Add(job.result().measure());
    }
  }
  return view.Finish();
}

absl::Status PrintCsv(const std::vector<v1::Job>& jobs) {
  const auto shape = [](const v1::Job& job) {
    return std::tuple(job.request().kind_case(), MeteringOf(job).series(),
                      HasOwnTables(MeteringOf(job)));
  };
  const v1::JobRequest& first = jobs[0].request();
  std::vector<std::string> inputs;
  for (const v1::Job& job : jobs) {
    if (shape(job) != shape(jobs[0]) ||
        (!first.has_check() && !first.has_measure()))
      return UsageError(
          "--csv takes jobs of measure or of check that have the same columns");
    inputs.push_back(job.input());
  }
  const v1::Metering& metering = MeteringOf(jobs[0]);
  return first.has_check()
             ? Show(jobs, CsvView<v1::CheckResponse>(metering, inputs))
             : Show(jobs, CsvView<v1::MeasureResponse>(metering, inputs));
}

absl::Status WriteReport(const Client& client, const std::vector<v1::Job>& jobs,
                         OutputTarget output) {
  const v1::CheckRequest& first = jobs[0].request().check();
  for (const v1::Job& job : jobs) {
    const v1::CheckRequest& check = job.request().check();
    if (!job.request().has_check() || check.profile() != first.profile() ||
        check.profile_text() != first.profile_text()) {
      return UsageError("--report takes checks against one profile");
    }
  }
  v1::ListProfilesRequest request;
  request.set_profile(first.profile());
  if (first.has_profile_text()) request.set_profile_text(first.profile_text());
  ASSIGN_OR_RETURN(const auto found, client.Ask<v1::ListProfilesResponse>(
                                         {"Loudmill/ListProfiles", request}));
  if (found.profiles().empty())
    return absl::InternalError("the daemon sent no profile");
  return Show(jobs, ReportView(found.profiles(0), std::move(output)));
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  const std::vector<std::string>& ids = arguments.operands();
  RETURN_IF_ERROR(Exclude(arguments, kCsvFlag, kJsonFlag));
  std::optional<OutputTarget> report;
  if (arguments.Has(kReportFlag)) {
    ASSIGN_OR_RETURN(report, OpenReport(arguments));
  }
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  if (arguments.Has(kWait))
    RETURN_IF_ERROR(WatchAll(client, ids, [](const v1::Job&) {}));
  const bool may_print = arguments.Text(kReportFlag) != "-";
  const bool as_csv = arguments.Has(kCsvFlag);
  ResultPrinter printer(arguments.Has(kJsonFlag),
                        ids.size() == 1 && IsJobId(ids[0]));
  ExitCode exit_code = ExitCode::kFine;
  std::vector<v1::Job> kept;  // A table and a report need to know them all.
  for (const std::string& id : ids) {
    RETURN_IF_ERROR(FetchResults(client, AsUtf8(id), [&](const v1::Job& job) {
      exit_code = std::max(exit_code, ExitCodeOf(job));
      if (as_csv || report) kept.push_back(job);
      if (may_print && !as_csv) printer.Add(job);
    }));
  }
  RETURN_IF_ERROR(may_print && as_csv ? PrintCsv(kept) : printer.Finish());
  if (report) RETURN_IF_ERROR(WriteReport(client, kept, *std::move(report)));
  return exit_code;
}

}  // namespace

Command JobsResultCommand() {
  return {
      .name = "jobs result",
      .summary = "Show the results of stored jobs",
      .description =
          "Takes the ids of jobs or batches. Prints and exits as `measure` "
          "or `check` would have; the "
          "results of other kinds are always JSON. A job that has not "
          "ended counts as not processed.",
      .operand = "ID",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JobsFlags({kWait, kCsvFlag, kReportFlag}),
      .examples = {{"Wait for a batch, and keep its results.",
                    "loudmill jobs result $batch --wait --json > results.json"},
                   {"Make the report of a batch of checks.",
                    "loudmill jobs result $batch --report report.html"}},
      .run = Run};
}

}  // namespace loudmill::cli
