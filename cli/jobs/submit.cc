#include <unistd.h>

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "audio/status.h"
#include "audio/url.h"
#include "audio/utf8.h"
#include "cli/client/flag_values.h"
#include "cli/client/inputs.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/metering_flags.h"
#include "cli/jobs/jobs.h"
#include "cli/jobs/jobs_client.h"
#include "cli/output/json.h"
#include "cli/output/terminal.h"
#include "google/protobuf/util/json_util.h"
#include "report/text.h"
#include "storage/unique_id.h"

namespace loudmill::cli {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

constexpr Flag kProfile = {
    .name = "profile",
    .type = Flag::kFile,
    .value = "NAME",
    .help = "The profile to check against, or to normalise to.",
    .choices = kProfileNames};
constexpr Flag kRequest = {
    .name = "request",
    .type = Flag::kText,
    .value = "JSON",
    .help = "Any other settings, as the JSON of the kind's request."};
constexpr Flag kOutput = {
    .name = "output",
    .letter = 'o',
    .type = Flag::kText,
    .value = "FOLDER",
    .help = "Write outputs here, relative to the daemon's --output-root."};
constexpr Flag kExtension = {.name = "extension",
                             .type = Flag::kText,
                             .value = "EXT",
                             .help =
                                 "The outputs' extension. The default is the "
                                 "input's, or wav for decode."};
constexpr Flag kInPlace = {.name = "in-place", .help = "Replace each input."};
constexpr Flag kOverwrite = {.name = "overwrite",
                             .help = "Replace outputs that exist."};
constexpr Flag kPriority = {
    .name = "priority",
    .type = Flag::kChoice,
    .help = "Which jobs go first. The default is normal.",
    .choices = "low|normal|high"};
constexpr Flag kMaxAttempts = {.name = "max-attempts",
                               .type = Flag::kInteger,
                               .value = "N",
                               .help = "How many times a job may be started.",
                               .min = 1,
                               .max = 100};
constexpr Flag kIdempotencyKey = {
    .name = "idempotency-key",
    .type = Flag::kText,
    .value = "KEY",
    .help = "With the same key, submitting again makes no new jobs."};

constexpr Flag kFrom = {
    .name = "from",
    .type = Flag::kFile,
    .value = "LIST",
    .help =
        "Also take the paths in this file, one a line; - is standard input."};

constexpr Flag kNoReport = {
    .name = "no-report",
    .help = "Spare a check the SHA-256 and the plot that its report needs."};

// Editors leave spaces around a path, and spreadsheets and "Copy as path" put
// it in quotes. They count only if a file here really has them in its name.
std::string PathOnLine(const std::string& line) {
  absl::string_view path = absl::StripAsciiWhitespace(line);
  if (path.size() > 2 && path.front() == '"' && path.back() == '"') {
    path = path.substr(1, path.size() - 2);
  }
  return path == line || access(line.c_str(), F_OK) == 0 ? line
                                                         : std::string(path);
}

absl::Status AppendList(const std::string& list,
                        std::vector<std::string>& paths) {
  ASSIGN_OR_RETURN(const std::string text,
                   ReadFileOfFlag(kFrom, list == "-" ? "/dev/stdin" : list));
  if (absl::StrContains(text, '\0')) {
    return UsageError(absl::StrCat(
        "--from ", list, ": it holds a NUL character; give one path a line"));
  }
  for (const absl::string_view line :
       absl::StrSplit(text, '\n', absl::SkipWhitespace())) {
    paths.push_back(PathOnLine(std::string(line)));
  }
  return absl::OkStatus();
}

// The files of a batch: the operands after the first, then those of --from,
// with each folder that this machine sees replaced by its files.
absl::StatusOr<std::vector<std::string>> ReadPaths(const Arguments& arguments) {
  std::vector<std::string> named(arguments.operands().begin() + 1,
                                 arguments.operands().end());
  const std::string list = arguments.Text(kFrom);
  if (!list.empty()) RETURN_IF_ERROR(AppendList(list, named));
  if (named.empty()) {
    return UsageError(list.empty() ? "give the paths of the files, or --from"
                                   : "--from " + list + ": it holds no paths");
  }
  ASSIGN_OR_RETURN(const std::vector<Input> inputs, ListInputs(named));
  std::vector<std::string> paths;
  for (const Input& input : inputs) {
    RETURN_IF_ERROR(input.problem);
    if (input.path == "-" || !IsUtf8(input.path)) {
      return UsageError(absl::StrCat(
          input.path, ": a stored job needs a file with a UTF-8 path"));
    }
    paths.push_back(input.path);
  }
  return paths;
}

// The field of `outer` that is, or directly holds, a message of type `part`.
const FieldDescriptor* FieldLeadingTo(const Descriptor& outer,
                                      const Descriptor* part) {
  const FieldDescriptor* indirect = nullptr;
  for (int i = outer.field_count() - 1; i >= 0; --i) {
    const Descriptor* inner = outer.field(i)->message_type();
    if (inner == part) return outer.field(i);
    for (int j = 0; inner != nullptr && j < inner->field_count(); ++j) {
      if (inner->field(j)->message_type() == part) indirect = outer.field(i);
    }
  }
  return indirect;
}

// The first `Part` of a request of any kind, made if need be; null if it has
// none.
template <typename Part>
Part* FirstPart(Message& message) {
  if (message.GetDescriptor() == Part::descriptor())
    return static_cast<Part*>(&message);
  const FieldDescriptor* field =
      FieldLeadingTo(*message.GetDescriptor(), Part::descriptor());
  if (field == nullptr) return nullptr;
  const auto& reflection = *message.GetReflection();
  if (!field->is_repeated())
    return FirstPart<Part>(*reflection.MutableMessage(&message, field));
  if (reflection.FieldSize(message, field) == 0)
    reflection.AddMessage(&message, field);
  return FirstPart<Part>(
      *reflection.MutableRepeatedMessage(&message, field, 0));
}

std::string OutputPath(const Arguments& arguments, const std::string& input) {
  std::string name = FileNameOf(input);
  std::string extension(absl::StripPrefix(arguments.Text(kExtension), "."));
  if (extension.empty() && arguments.operands()[0] == "decode")
    extension = "wav";
  if (!extension.empty())
    name = absl::StrCat(name.substr(0, name.rfind('.')), ".", extension);
  return absl::StrCat(absl::StripSuffix(arguments.Text(kOutput), "/"), "/",
                      name);
}

absl::Status AddJobs(const Arguments& arguments, const FieldDescriptor* kind,
                     v1::SubmitJobsRequest& batch) {
  const bool writes = FieldLeadingTo(*kind->message_type(),
                                     v1::Destination::descriptor()) != nullptr;
  if (arguments.Has(kOutput) + arguments.Has(kInPlace) !=
      static_cast<int>(writes)) {
    return UsageError(writes ? "give either -o FOLDER or --in-place"
                             : kind->name() + " writes no files");
  }
  ASSIGN_OR_RETURN(const std::vector<std::string> paths, ReadPaths(arguments));
  std::set<std::string> outputs;
  for (const std::string& path : paths) {
    if (arguments.Has(kJoinFlag) && !batch.jobs().empty()) {
      v1::JobRequest& only = *batch.mutable_jobs(0);
      auto* selection = FirstPart<v1::Selection>(
          *only.GetReflection()->MutableMessage(&only, kind));
      if (selection != nullptr) selection->add_more_media()->set_path(path);
      continue;
    }
    v1::JobRequest& job = *batch.add_jobs();
    Message& request = *job.GetReflection()->MutableMessage(&job, kind);
    FirstPart<v1::Media>(request)->set_path(path);
    if (!writes) continue;
    v1::Destination& destination = *FirstPart<v1::Destination>(request);
    destination.set_overwrite(arguments.Has(kOverwrite));
    destination.set_in_place(arguments.Has(kInPlace));
    const std::string output =
        destination.in_place() ? path : OutputPath(arguments, path);
    if (!destination.in_place()) destination.set_path(output);
    if (!outputs.insert(output).second)
      return UsageError(output + " would be written twice");
  }
  return absl::OkStatus();
}

// Adds the part that `read` makes of `flags` to `request`, where it is given.
template <typename Part>
absl::Status ReadPart(const Arguments& arguments,
                      const std::vector<Flag>& flags, const auto& read,
                      Message& request) {
  const auto given = std::ranges::find_if(
      flags, [&](const Flag& flag) { return arguments.Has(flag); });
  if (given == flags.end()) return absl::OkStatus();
  Part* part = FirstPart<Part>(request);
  if (part == nullptr) {
    return UsageError(absl::StrCat(arguments.operands()[0], " takes no --",
                                   given->name, " here; see --request"));
  }
  Part from_flags;
  RETURN_IF_ERROR(read(from_flags));
  part->MergeFrom(from_flags);
  return absl::OkStatus();
}

std::vector<Flag> AllSelectionFlags() {
  return JoinFlags({{kAllTracksFlag, kJoinFlag}, SelectionFlags()});
}

// The flags of `measure` and `check`, for each kind that has a place for them.
absl::Status ReadSharedFlags(const Arguments& arguments, const Client& client,
                             v1::JobRequest& defaults, Message& request) {
  RETURN_IF_ERROR(ReadPart<v1::Selection>(
      arguments, AllSelectionFlags(),
      [&](v1::Selection& selection) {
        ReadSelection(arguments, selection);
        return CheckSelection(selection);
      },
      request));
  RETURN_IF_ERROR(ReadPart<v1::Metering>(
      arguments, MeteringFlags(),
      [&](v1::Metering& metering) {
        RETURN_IF_ERROR(ReadMetering(arguments, metering));
        // The first operand is the kind of job.
        return ReadDialogueStem(client, arguments,
                                arguments.operands().size() == 2,
                                /*is_by_path=*/true, metering);
      },
      request));
  v1::Listening listening;
  ReadListening(arguments, listening);
  std::vector<Flag> listening_flags = ListeningFlags();
  if (defaults.has_check()) {
    v1::CheckRequest& check = *defaults.mutable_check();
    check.set_for_report(!arguments.Has(kNoReport));
    if (arguments.Has(kDownmixFlag)) check.set_downmix(listening.downmix());
    std::erase_if(listening_flags, [](const Flag& flag) {
      return flag.name == kDownmixFlag.name;
    });
  }
  RETURN_IF_ERROR(ReadPart<v1::Listening>(
      arguments, listening_flags,
      [&](v1::Listening& part) {
        part = listening;
        return absl::OkStatus();
      },
      request));
  if (!arguments.Has(kProgrammeFlag)) return absl::OkStatus();
  if (!defaults.has_check()) return UsageError("only check takes --programme");
  ASSIGN_OR_RETURN(*defaults.mutable_check()->mutable_programme(),
                   MeasureProgramme(client, arguments, /*is_by_path=*/true));
  return absl::OkStatus();
}

absl::Status ReadDefaults(const Arguments& arguments, const Client& client,
                          const FieldDescriptor* kind,
                          v1::JobRequest& defaults) {
  Message* request = defaults.GetReflection()->MutableMessage(&defaults, kind);
  if (arguments.Has(kRequest)) {
    const auto parsed = google::protobuf::util::JsonStringToMessage(
        arguments.Text(kRequest), request);
    if (!parsed.ok())
      return UsageError("--request: " + parsed.message().ToString());
  }
  RETURN_IF_ERROR(ReadSharedFlags(arguments, client, defaults, *request));
  if (!arguments.Has(kProfile)) {
    return defaults.has_check() ? UsageError("a check needs --profile")
                                : absl::OkStatus();
  }
  if (!defaults.has_check() && !defaults.has_fix() &&
      !defaults.has_transcode()) {
    return UsageError("only check, fix and transcode take --profile");
  }
  ASSIGN_OR_RETURN(const FoundProfile found,
                   FindProfile(client, arguments.Text(kProfile)));
  if (defaults.has_check()) found.CopyTo(*defaults.mutable_check());
  if (defaults.has_fix()) found.CopyTo(*defaults.mutable_fix());
  if (defaults.has_transcode()) found.CopyTo(*defaults.mutable_transcode());
  return absl::OkStatus();
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  const FieldDescriptor* kind =
      v1::JobRequest::descriptor()->FindFieldByName(arguments.operands()[0]);
  if (kind == nullptr) {
    return UsageError(
        absl::StrCat("the first word is the kind of job: ", kJobKinds));
  }
  v1::SubmitJobsRequest batch;
  RETURN_IF_ERROR(AddJobs(arguments, kind, batch));
  ASSIGN_OR_RETURN(const Client client, ConnectForJobs(arguments));
  RETURN_IF_ERROR(
      ReadDefaults(arguments, client, kind, *batch.mutable_defaults()));
  if (v1::Priority priority; v1::Priority_Parse(
          absl::AsciiStrToUpper(arguments.Text(kPriority)), &priority)) {
    batch.set_priority(priority);
  }
  batch.set_max_attempts(arguments.Integer(kMaxAttempts).value_or(0));
  batch.set_idempotency_key(arguments.Has(kIdempotencyKey)
                                ? AsUtf8(arguments.Text(kIdempotencyKey))
                                : NewUniqueId());

  const auto response =
      client.Ask<v1::SubmitJobsResponse>({"Jobs/SubmitJobs", batch});
  if (const absl::Status& status = response.status();
      absl::IsUnavailable(status) || absl::IsCancelled(status) ||
      absl::IsResourceExhausted(status)) {
    PrintNote(
        absl::StrCat("some jobs may be stored; to double none, submit again "
                     "with --idempotency-key ",
                     batch.idempotency_key()));
  }
  RETURN_IF_ERROR(response.status());
  Print(arguments.Has(kJsonFlag) ? JsonLine(*response)
                                 : Printable(response->batch_id()) + "\n");
  return ExitCode::kFine;
}

}  // namespace

Command JobsSubmitCommand() {
  return {
      .name = "jobs submit",
      .summary = "Store a batch of jobs in a daemon",
      .description =
          "The first word is the kind of job: measure, check, fix, inspect, "
          "decode, "
          "tag or transcode. The others are the "
          "files, one job each, as paths under the daemon's --media-root; "
          "nothing is uploaded. A folder "
          "that this machine sees too stands for the files under it.\n"
          "Prints the batch's id once the jobs are safe. Without --server, the "
          "daemon is at 127.0.0.1:50051.",
      .operand = "KIND PATH",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags =
          JobsFlags(JoinFlags({{kFrom, kProfile, kRequest, kOutput, kExtension,
                                kInPlace, kOverwrite, kPriority, kMaxAttempts,
                                kIdempotencyKey, kNoReport, kProgrammeFlag},
                               AllSelectionFlags(),
                               MeteringFlags(),
                               ListeningFlags()})),
      .examples =
          {{"Measure the second track of each file in a list.",
            R"(loudmill jobs submit measure --from list.txt --request '{"selection":{"track":2}}')"},
           {"Check a night's deliveries.",
            "loudmill jobs submit check /srv/media/monday --profile atsc-a85"}},
      .run = Run};
}

}  // namespace loudmill::cli
