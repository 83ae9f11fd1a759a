#include <algorithm>
#include <memory>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/loudness_views.h"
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
  return result.check().compliance().verdict() == v1::Compliance::FAIL
             ? ExitCode::kFailedProfile
             : ExitCode::kFine;
}

// Shows each result as the command of its kind would.
class ResultPrinter {
 public:
  ResultPrinter(bool as_json, bool in_full)
      : as_json_(as_json),
        checks_(MakeCheckText(in_full, /*with_dialogue=*/false)),
        measurements_(MakeMeasureText(in_full, /*with_dialogue=*/false)) {}

  void Add(const v1::Job& job) {
    exit_code_ = std::max(exit_code_, ExitCodeOf(job));
    const v1::JobResult& result = job.result();
    const auto* kind =
        v1::JobResult::descriptor()->FindFieldByNumber(result.kind_case());
    if (kind == nullptr) {
      AddError(job);
    } else if (result.has_check() && !as_json_) {
      checks_->Add(result.check());
    } else if (result.has_measure() && !as_json_) {
      measurements_->Add(result.measure());
    } else {
      Print(JsonLine(result.GetReflection()->GetMessage(result, kind)));
    }
  }

  absl::StatusOr<ExitCode> Finish() {
    RETURN_IF_ERROR(measurements_->Finish());
    RETURN_IF_ERROR(checks_->Finish());
    return exit_code_;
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
  std::unique_ptr<View<v1::CheckResponse>> checks_;
  std::unique_ptr<View<v1::MeasureResponse>> measurements_;
  ExitCode exit_code_ = ExitCode::kFine;
};

absl::Status PrintResults(const Client& client, const std::string& id,
                          ResultPrinter& printer) {
  if (IsJobId(id)) {
    v1::GetJobRequest request;
    request.set_id(id);
    ASSIGN_OR_RETURN(const auto job,
                     client.Ask<v1::Job>({"Jobs/GetJob", request}));
    printer.Add(job);
    return absl::OkStatus();
  }
  v1::ListJobsRequest request;
  request.set_batch_id(id);
  request.set_with_results(true);
  bool is_found = false;
  RETURN_IF_ERROR(ListAll(client, request, [&](const v1::Job& job) {
    is_found = true;
    printer.Add(job);
  }));
  return is_found ? absl::OkStatus()
                  : absl::NotFoundError(
                        id + ": no such batch, or it is past --retention");
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  const std::vector<std::string>& ids = arguments.operands();
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  if (arguments.Has(kWait))
    RETURN_IF_ERROR(WatchAll(client, ids, [](const v1::Job&) {}));
  ResultPrinter printer(arguments.Has(kJsonFlag),
                        ids.size() == 1 && IsJobId(ids[0]));
  for (const std::string& id : ids)
    RETURN_IF_ERROR(PrintResults(client, AsUtf8(id), printer));
  return printer.Finish();
}

}  // namespace

Command JobsResultCommand() {
  return {.name = "jobs result",
          .summary = "Show the results of stored jobs",
          .description =
              "Takes the ids of jobs or batches. Prints and exits as `measure` "
              "or `check` would have; the "
              "results of other kinds are always JSON. A job that has not "
              "ended counts as not processed.",
          .operand = "ID",
          .min_operands = 1,
          .max_operands = Command::kAny,
          .flags = JobsFlags({kWait}),
          .examples =
              {{"Wait for a batch, and keep its results.",
                "loudmill jobs result $batch --wait --json > results.json"}},
          .run = Run};
}

}  // namespace loudmill::cli
