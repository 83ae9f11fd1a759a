#include <algorithm>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/copies.h"
#include "cli/commands/figures.h"
#include "cli/commands/find_profile.h"
#include "cli/commands/metering_flags.h"
#include "cli/commands/session.h"
#include "proto/fix.pb.h"

namespace loudmill::cli {
namespace {

using Change = v1::FixResult::Change;

constexpr Flag kProfile = {
    .name = "profile",
    .type = Flag::kFile,
    .value = "NAME",
    .help = "The delivery profile that the output must pass.",
    .choices = kProfileNames};
constexpr Flag kMethod = {
    .name = "method",
    .type = Flag::kChoice,
    .help =
        "What may change. The default is metadata where that is enough, and "
        "else the audio. With metadata and no --profile, the file is made to "
        "declare what it measures.",
    .choices = "auto|metadata|gain"};
constexpr Flag kDryRun = {.name = "dry-run",
                          .help = "Say what would be done, and write nothing."};

// "+7.0 dB, coded again; dialnorm -24".
std::string DescribeChange(const Change& change) {
  std::vector<std::string> parts;
  if (change.has_gain_db())
    parts.push_back(absl::StrCat("gain ", FormatGain(change.gain_db())));
  if (change.has_levelling()) parts.emplace_back("leveller");
  if (change.has_limiting()) parts.emplace_back("limiter");
  if (change.coded_again()) parts.emplace_back("coded again");
  for (const std::string& name : change.metadata()) {
    parts.push_back(name == "dialnorm" && change.has_dialnorm_lufs()
                        ? absl::StrCat("dialnorm ", change.dialnorm_lufs())
                        : absl::StrCat("new ", name));
  }
  return absl::StrJoin(parts, ", ");
}

const v1::CheckResponse& ProgrammeOf(const v1::CheckResponse& check,
                                     int index) {
  return index < check.programmes_size() ? check.programmes(index) : check;
}

// The figures of the segment that `change` is of.
const v1::Loudness& FiguresOf(const v1::CheckResponse& programme,
                              const Change& change) {
  for (const v1::CheckedSegment& part : programme.segments()) {
    if (part.segment().start_seconds() == change.segment().start_seconds() &&
        part.segment().name() == change.segment().name()) {
      return part.loudness();
    }
  }
  return programme.loudness();
}

class FixText final : public View<v1::FixResult> {
 public:
  explicit FixText(bool in_full) : in_full_(in_full) {}

  void Add(const v1::FixResult& result) override {
    const bool is_refused = result.method() == v1::FixResult::STEP_UNSPECIFIED;
    if (is_refused && in_full_) {
      PrintError(absl::StrCat(
          result.input(), " cannot be made to pass, so nothing is written: ",
          result.compliance().advice()));
    } else if (result.output() == "-" && !result.dry_run()) {
      for (const std::string& text : result.warnings()) PrintWarning(text);
    } else {
      Print(in_full_ ? Details(result) : Rows(result));
    }
    ++(is_refused ? refused_ : result.changes().empty() ? untouched_ : fixed_);
    is_dry_run_ = result.dry_run();
  }

  absl::Status Finish() override {
    if (in_full_ || fixed_ + untouched_ + refused_ == 0)
      return absl::OkStatus();
    Print(absl::StrFormat("\n%d %s, %d needed nothing, %d cannot be fixed\n",
                          fixed_, is_dry_run_ ? "would be fixed" : "fixed",
                          untouched_, refused_));
    return absl::OkStatus();
  }

 private:
  static void AddChange(const v1::FixResult& result, const Change& change,
                        FieldList& fields) {
    const int index = static_cast<int>(change.programme_index());
    const v1::CheckResponse& before = ProgrammeOf(result.before(), index);
    fields.AddGap();
    if (!result.before().programmes().empty()) {
      fields.Add("Programme",
                 ProgrammeName(result.input(), index + 1, before.audio()));
    }
    if (change.has_segment()) {
      fields.Add("Segment",
                 absl::StrCat(change.segment().name(), ", from ",
                              FormatTime(change.segment().start_seconds())));
    }
    fields.Add("Before", DescribeFigures(FiguresOf(before, change)));
    fields.Add(result.dry_run() ? "Would change" : "Changed",
               DescribeChange(change));
    if (change.has_levelling()) AddCuts("Levelled", change.levelling(), fields);
    if (change.has_limiting()) AddCuts("Limited", change.limiting(), fields);
    fields.Add("After", DescribeFigures(FiguresOf(
                            ProgrammeOf(result.after(), index), change)));
  }

  static std::string Details(const v1::FixResult& result) {
    FieldList fields;
    if (result.has_compliance()) {
      fields.Add("Verdict",
                 absl::StrCat(result.dry_run() ? "would pass " : "passes ",
                              result.compliance().profile()));
    }
    fields.Add("Method",
               absl::StrCat(
                   MethodName(result),
                   result.dry_run() ? " (a dry run: nothing is written)" : ""));
    if (result.changes().empty() && result.before().programmes().empty()) {
      fields.Add("Figures", DescribeFigures(result.before().loudness()));
    }
    for (const Change& change : result.changes())
      AddChange(result, change, fields);
    AddWarnings(Warnings(result), fields);
    return Heading(result.dry_run() ? result.input() : result.output()) +
           fields.ToString();
  }

  static std::string MethodName(const v1::FixResult& result) {
    return absl::AsciiStrToLower(v1::FixResult::Step_Name(result.method()));
  }

  // With those of the output's check, such as that only its first track was
  // judged.
  static Sentences Warnings(const v1::FixResult& result) {
    Sentences all = result.warnings();
    all.MergeFrom(result.after().warnings());
    for (const auto& programme : result.after().programmes())
      all.MergeFrom(programme.warnings());
    return all;
  }

  std::string Rows(const v1::FixResult& result) {
    const bool is_refused = result.method() == v1::FixResult::STEP_UNSPECIFIED;
    const v1::Loudness& before = ProgrammeOf(result.before(), 0).loudness();
    const v1::Loudness& after = ProgrammeOf(result.after(), 0).loudness();
    std::string text = table_.Row(
        {{is_refused ? "FAIL" : MethodName(result),
          is_refused ? Style::kBad : Style::kPlain},
         {FormatTenths(OPTIONAL_FIELD(before, integrated_lufs))},
         {FormatTenths(OPTIONAL_FIELD(after, integrated_lufs))},
         {FormatTenths(OPTIONAL_FIELD(after, true_peak_dbtp))},
         {is_refused || result.dry_run() ? result.input() : result.output()}});
    if (is_refused)
      text += Remark(Style::kBad, "not written", result.compliance().advice());
    for (const Change& change : result.changes()) {
      const std::string part =
          change.has_segment() ? change.segment().name()
          : result.before().programmes().empty()
              ? "change"
              : absl::StrCat("programme ", change.programme_index() + 1);
      text += Remark(Style::kPlain, part, DescribeChange(change));
    }
    return text + WarningRemarks(Warnings(result));
  }

  bool in_full_;
  bool is_dry_run_ = false;
  int fixed_ = 0;
  int untouched_ = 0;
  int refused_ = 0;
  Table table_{{{.title = "Method", .min_width = 8, .is_text = true},
                {"Before", "LUFS"},
                {"After", "LUFS"},
                {"True peak", "dBTP"},
                {"File"}}};
};

absl::StatusOr<v1::FixRequest> ReadSettings(const Arguments& arguments) {
  const bool is_dry_run = arguments.Has(kDryRun);
  if (!is_dry_run) RETURN_IF_ERROR(CheckCopyFlags(arguments));
  v1::FixRequest request;
  request.set_dry_run(is_dry_run);
  if (v1::FixRequest::Method method; v1::FixRequest::Method_Parse(
          absl::AsciiStrToUpper(arguments.Text(kMethod)), &method)) {
    request.set_method(method);
  }
  if (!arguments.Has(kProfile) &&
      request.method() != v1::FixRequest::METADATA) {
    return UsageError("give --profile, or --method metadata");
  }
  ReadSelection(arguments, *request.mutable_selection());
  RETURN_IF_ERROR(CheckSelection(request.selection()));
  RETURN_IF_ERROR(ReadMetering(arguments, *request.mutable_metering()));
  request.mutable_destination()->set_in_place(arguments.Has(kInPlaceFlag));
  request.mutable_destination()->set_overwrite(true);
  return request;
}

std::string AudioOf(const v1::Track& track) {
  return track.audio().SerializeAsString();
}

// Whether `file` has the tracks of `input`, as an earlier output would.
bool IsLike(const Client& client, const Input& input,
            const v1::InspectResponse& file) {
  if (input.path == "-") return false;
  v1::InspectRequest request;
  const auto own = client.Ask<v1::InspectResponse>(
      {"Loudmill/Inspect", request, {{input.path, request.mutable_media()}}});
  return own.ok() && own->container() == file.container() &&
         std::ranges::equal(own->tracks(), file.tracks(), {}, AudioOf, AudioOf);
}

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  ASSIGN_OR_RETURN(v1::FixRequest settings, ReadSettings(arguments));
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  RETURN_IF_ERROR(ReadDialogueStem(session.client(), arguments,
                                   session.has_one_file(), /*is_by_path=*/false,
                                   *settings.mutable_metering()));
  if (arguments.Has(kProfile)) {
    ASSIGN_OR_RETURN(const FoundProfile found,
                     FindProfile(session.client(), arguments.Text(kProfile)));
    found.CopyTo(settings);
  }
  if (arguments.Has(kProgrammeFlag)) {
    ASSIGN_OR_RETURN(
        *settings.mutable_programme(),
        MeasureProgramme(session.client(), arguments, /*is_by_path=*/false));
  }
  const auto output_path = [&](const Input& input) {
    return CopyPath(arguments, input);
  };
  Subfolders subfolders;
  if (!settings.dry_run()) {
    RETURN_IF_ERROR(
        PrepareCopies(arguments, session,
                      [&](const Input& input, const v1::InspectResponse& file) {
                        return IsLike(session.client(), input, file);
                      }));
    RETURN_IF_ERROR(
        CheckDistinct(session.client(), session.inputs(), output_path));
    for (const Input& input : session.inputs()) {
      if (!input.folder.empty()) subfolders.MakeFor(output_path(input));
    }
  }
  return session.Run<v1::FixResult>(
      [&](const Input& input) -> absl::StatusOr<v1::FixResult> {
        v1::FixRequest request = settings;
        Call call = {"Loudmill/Fix", request, FilesOf(input, request)};
        if (!request.dry_run())
          call.outputs.push_back(
              {output_path(input), request.mutable_destination()});
        ASSIGN_OR_RETURN(const auto response,
                         session.client().Ask<v1::FixResponse>(call));
        return response.result();
      },
      session.TextOrJson<v1::FixResult>(
          std::make_unique<FixText>(session.has_one_file())));
}

}  // namespace

Command FixCommand() {
  return {
      .name = "fix",
      .summary = "Make files pass a profile, and change nothing else",
      .description =
          "Takes the least change that makes each file pass: none; its "
          "loudness "
          "metadata; one gain; the limiter, if a peak needs it; a slow "
          "leveller, "
          "if a limit on short-term loudness or range does. PCM is rewritten "
          "where it lies, other audio keeps its codec, and pictures, other "
          "tracks "
          "and tags keep their bytes.\n"
          "The output is checked before it gets its name. A file that cannot "
          "be "
          "made to pass is not written, and the exit status is 1.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags(
          {{kProfile, kCopyFlag, kOverwriteMediaFlag, kInPlaceFlag, kMethod,
            kDryRun, kProgrammeFlag, kAllTracksFlag, kJoinFlag},
           SelectionFlags(),
           MeteringFlags(),
           SessionFlags()}),
      .examples =
          {{"Mend an advert for the CALM Act.",
            "loudmill fix spot.mp4 -o fixed.mp4 --profile atsc-a85-short"},
           {"See what a master's 5.1 mix would need.",
            "loudmill fix master.mxf --channels 5.1 --profile ebu-r128 "
            "--dry-run"},
           {"Make an xHE-AAC stream declare its true loudness.",
            "loudmill fix spot.m4a --method metadata --in-place"}},
      .run = Run};
}

}  // namespace loudmill::cli
