#include "absl/strings/str_cat.h"
#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/figures.h"
#include "cli/commands/session.h"
#include "cli/output/text.h"
#include "cli/output/units.h"
#include "proto/check.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kProfile = {.name = "profile",
                           .type = Flag::kChoice,
                           .value = "NAME",
                           .help = "The delivery profile.",
                           .choices = "atsc-a85|ebu-r128",
                           .required = true};
constexpr Flag kReport = {.name = "report",
                          .type = Flag::kFile,
                          .value = "OUT.html",
                          .help = "Also write a report as one web page.",
                          .unimplemented = true};
constexpr Flag kProgramme = {
    .name = "programme",
    .type = Flag::kFile,
    .value = "FILE",
    .help = "Fail an advert that is louder than this programme.",
    .unimplemented = true};

bool Passes(const v1::Compliance& compliance) {
  return compliance.verdict() == v1::Compliance::PASS;
}

Table::Cell Verdict(const v1::Compliance& compliance) {
  if (Passes(compliance)) return {"PASS", Style::kGood};
  return {"FAIL", Style::kBad};
}

bool Fails(const v1::Finding& finding) {
  return finding.severity() == v1::Finding::FAILURE;
}

class CheckText final : public View<v1::CheckResponse> {
 public:
  explicit CheckText(bool in_full) : in_full_(in_full) {}

  void Add(const v1::CheckResponse& response) override {
    profile_ = response.compliance().profile();
    ++(Passes(response.compliance()) ? passed_ : failed_);
    Print(in_full_ ? Details(response) : Row(response));
  }

  void AddError(const std::string& path, const absl::Status& error) override {
    ++not_processed_;
    View::AddError(path, error);
  }

  absl::Status Finish() override {
    if (in_full_ || passed_ + failed_ == 0) return absl::OkStatus();
    std::string line = absl::StrCat("\n", Printable(profile_), ": ", passed_,
                                    " passed, ", failed_, " failed");
    if (not_processed_ > 0) {
      absl::StrAppend(&line, ", ", not_processed_, " not processed");
    }
    Print(line + "\n");
    return absl::OkStatus();
  }

 private:
  static std::string Details(const v1::CheckResponse& response) {
    const v1::Compliance& compliance = response.compliance();
    const Table::Cell verdict = Verdict(compliance);
    FieldList fields;
    fields.Add("Verdict", absl::StrCat(verdict.text, " ", compliance.profile()),
               verdict.style);
    for (const v1::Finding& finding : compliance.findings()) {
      fields.Add(Fails(finding) ? "Failure" : "Warning", finding.message(),
                 Fails(finding) ? Style::kPlain : Style::kWarning);
    }
    if (compliance.has_suggested_gain_db()) {
      fields.Add("Suggested gain", FormatGain(compliance.suggested_gain_db()));
    }
    fields.AddGap();
    fields.Add("Audio", DescribeAudio(response.audio()));
    AddLoudness(response.loudness(), fields);
    AddWarnings(response.warnings(), fields);
    return Heading(response.input()) + fields.ToString();
  }

  std::string Row(const v1::CheckResponse& response) {
    const v1::Compliance& compliance = response.compliance();
    const v1::Loudness& loudness = response.loudness();
    std::string text =
        table_.Row({Verdict(compliance),
                    {FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
                    {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
                    {FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
                    {compliance.has_suggested_gain_db()
                         ? FormatGain(compliance.suggested_gain_db())
                         : "-"},
                    {response.input()}});
    for (const v1::Finding& finding : compliance.findings()) {
      text += Fails(finding)
                  ? Remark(Style::kBad, "failure", finding.message())
                  : Remark(Style::kWarning, "warning", finding.message());
    }
    return text + WarningRemarks(response.warnings());
  }

  bool in_full_;
  Table table_{{{.title = "Verdict", .is_text = true},
                {"Integrated", "LUFS"},
                {"Range", "LU"},
                {"True peak", "dBTP"},
                {"Gain", "to target", 9},
                {"File"}}};
  std::string profile_;
  int passed_ = 0;
  int failed_ = 0;
  int not_processed_ = 0;
};

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  v1::CheckRequest settings;
  ReadSelection(arguments, *settings.mutable_selection());
  settings.set_profile(arguments.Text(kProfile));
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  return session.Run<v1::CheckResponse>(
      [&](const Input& input) {
        v1::CheckRequest request = settings;
        return session.client().Ask<v1::CheckResponse>(
            {"Loudmill/Check",
             request,
             {{input.path, request.mutable_media()}}});
      },
      session.TextOrJson<v1::CheckResponse>(
          std::make_unique<CheckText>(session.has_one_file())));
}

}  // namespace

Command CheckCommand() {
  return {
      .name = "check",
      .summary = "Judge files against a delivery profile",
      .description =
          "Measures each file and says whether it may be delivered, what is "
          "wrong if not, and which gain brings it to the target. Exits with 1 "
          "if a file fails.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags(
          {{kProfile, kReport, kProgramme}, SelectionFlags(), SessionFlags()}),
      .examples = {{"Check a folder for the CALM Act.",
                    "loudmill check deliveries/ --profile atsc-a85"}},
      .run = Run};
}

}  // namespace loudmill::cli
