#include "cli/commands/loudness_views.h"

#include <functional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "cli/commands/figures.h"
#include "report/describe.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

// Shows each of an input's programmes as if it were an input.
template <typename Response>
class ProgrammeView : public View<Response> {
 public:
  void Add(const Response& response) final {
    ForEachProgramme(response,
                     std::bind_front(&ProgrammeView::AddProgramme, this),
                     [&](const std::string& name, const std::string& message) {
                       this->AddError(name, absl::UnknownError(message));
                     });
  }

 private:
  virtual void AddProgramme(const std::string& name,
                            const Response& result) = 0;
};

class MeasureText final : public ProgrammeView<v1::MeasureResponse> {
 public:
  MeasureText(bool in_full, bool with_dialogue)
      : in_full_(in_full),
        with_dialogue_(with_dialogue),
        files_(MakeTable("Length", "File")) {}

 private:
  void AddProgramme(const std::string& name,
                    const v1::MeasureResponse& result) override {
    if (in_full_) {
      Print((std::exchange(is_first_, false) ? "" : "\n") +
            Details(name, result));
    } else {
      Print(files_.Row(Cells(result.loudness(),
                             result.audio().duration_seconds(), name)) +
            WarningRemarks(result.warnings()));
    }
  }

  std::string Details(const std::string& name,
                      const v1::MeasureResponse& result) const {
    FieldList fields;
    AddFigures(result, fields);
    std::string text = Heading(name) + fields.ToString();
    if (!result.segments().empty()) text += "\n";
    Table segments = MakeTable("Start", "Segment");
    for (const v1::MeasuredSegment& part : result.segments()) {
      text +=
          segments.Row(Cells(part.loudness(), part.segment().start_seconds(),
                             part.segment().name()));
    }
    return text + SeriesTable(result.series());
  }

  Table MakeTable(absl::string_view time_title,
                  absl::string_view name_title) const {
    return Table(
        {{"Integrated", "LUFS"},
         {.title = "Dialogue", .unit = "LUFS", .is_shown = with_dialogue_},
         {.title = "Speech", .unit = "%", .is_shown = with_dialogue_},
         {"Range", "LU"},
         {"Max M", "LUFS", 6},
         {"Max S", "LUFS", 6},
         {"True peak", "dBTP"},
         {time_title, "", 10},
         {name_title}});
  }

  static std::vector<Table::Cell> Cells(const v1::Loudness& loudness,
                                        double seconds,
                                        const std::string& name) {
    return {{FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
            {FormatTenths(OPTIONAL_FIELD(loudness, dialogue_lufs))},
            {FormatTenths(OPTIONAL_FIELD(loudness, dialogue_percent))},
            {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
            {FormatTenths(OPTIONAL_FIELD(loudness, max_momentary_lufs))},
            {FormatTenths(OPTIONAL_FIELD(loudness, max_short_term_lufs))},
            {FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
            {FormatTime(seconds)},
            {name}};
  }

  bool in_full_;
  bool with_dialogue_;
  bool is_first_ = true;
  Table files_;
};

bool Passes(const v1::Compliance& compliance) {
  return compliance.verdict() == v1::Compliance::PASS;
}

Table::Cell Verdict(const v1::Compliance& compliance) {
  if (Passes(compliance)) return {"PASS", Style::kGood};
  return {"FAIL", Style::kBad};
}

// A row, and under it what is wrong and what to do.
std::string Row(Table& table, const v1::Compliance& compliance,
                const v1::Loudness& loudness, double seconds,
                const std::string& name) {
  std::string text =
      table.Row({Verdict(compliance),
                 {FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
                 {FormatTenths(OPTIONAL_FIELD(loudness, dialogue_lufs))},
                 {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
                 {FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
                 {FormatTime(seconds)},
                 {name}});
  for (const FindingLine& line : FindingLines(compliance, 3)) {
    text += line.fails ? Remark(Style::kBad, "failure", line.ToString())
                       : Remark(Style::kWarning, "warning", line.ToString());
  }
  if (!compliance.advice().empty())
    text += Remark(Style::kBold, "remedy", compliance.advice());
  return text;
}

void AddVerdict(const v1::Compliance& compliance, FieldList& fields) {
  const Table::Cell verdict = Verdict(compliance);
  fields.Add("Verdict", verdict.text, verdict.style);
  fields.Add("Profile", compliance.title().empty() ? compliance.profile()
                                                   : compliance.title());
  if (compliance.has_judged_lufs()) {
    fields.Add(
        "Judged on",
        absl::StrCat(
            compliance.basis() == v1::Compliance::DIALOGUE ? "dialogue, "
                                                           : "full mix, ",
            FormatLevel(compliance.judged_lufs(), "LUFS"), " for a target of ",
            FormatTenths(OPTIONAL_FIELD(compliance.limits(), target_lufs))));
  }
  for (const FindingLine& line : FindingLines(compliance, 8)) {
    fields.Add(line.fails ? "Failure" : "Warning", line.ToString(),
               line.fails ? Style::kPlain : Style::kWarning);
  }
  if (compliance.has_suggested_gain_db()) {
    fields.Add("Suggested gain", FormatGain(compliance.suggested_gain_db()));
  }
  if (!compliance.advice().empty())
    fields.Add("Remedy", compliance.advice(), Style::kBold);
}

class CheckText final : public ProgrammeView<v1::CheckResponse> {
 public:
  CheckText(bool in_full, bool with_dialogue)
      : in_full_(in_full),
        with_dialogue_(with_dialogue),
        files_(MakeTable("Length", "File")) {}

  void AddError(const std::string& path, const absl::Status& error) override {
    ++not_processed_;
    View::AddError(path, error);
  }

  absl::Status Finish() override {
    const int judged = passed_ + failed_;
    if (judged == 0 || judged + not_processed_ == 1) return absl::OkStatus();
    std::string line = absl::StrCat("\n", Printable(profile_), ": ", passed_,
                                    " passed, ", failed_, " failed");
    if (not_processed_ > 0)
      absl::StrAppend(&line, ", ", not_processed_, " not processed");
    Print(line + "\n");
    return absl::OkStatus();
  }

 private:
  void AddProgramme(const std::string& name,
                    const v1::CheckResponse& result) override {
    profile_ = result.compliance().profile();
    if (in_full_) {
      Print((passed_ + failed_ == 0 ? "" : "\n") + Details(name, result));
    } else {
      Print(Row(files_, result.compliance(), result.loudness(),
                result.audio().duration_seconds(), name) +
            WarningRemarks(result.warnings()));
    }
    if (result.segments().empty()) Count(result.compliance());
    for (const v1::CheckedSegment& part : result.segments())
      Count(part.compliance());
  }

  void Count(const v1::Compliance& compliance) {
    ++(Passes(compliance) ? passed_ : failed_);
  }

  std::string Details(const std::string& name,
                      const v1::CheckResponse& result) const {
    FieldList fields;
    v1::Compliance compliance = result.compliance();
    if (!result.segments().empty())
      compliance.clear_findings();  // See their rows.
    AddVerdict(compliance, fields);
    fields.AddGap();
    AddFigures(result, fields);
    std::string text = Heading(name) + fields.ToString();
    if (!result.segments().empty()) text += "\n";
    Table segments = MakeTable("Start", "Segment");
    for (const v1::CheckedSegment& part : result.segments()) {
      text += Row(segments, part.compliance(), part.loudness(),
                  part.segment().start_seconds(), part.segment().name());
    }
    return text + SeriesTable(result.series());
  }

  Table MakeTable(absl::string_view time_title,
                  absl::string_view name_title) const {
    return Table(
        {{.title = "Verdict", .is_text = true},
         {"Integrated", "LUFS"},
         {.title = "Dialogue", .unit = "LUFS", .is_shown = with_dialogue_},
         {"Range", "LU"},
         {"True peak", "dBTP"},
         {time_title, "", 10},
         {name_title}});
  }

  bool in_full_;
  bool with_dialogue_;
  Table files_;
  std::string profile_;
  int passed_ = 0;
  int failed_ = 0;
  int not_processed_ = 0;
};

}  // namespace

std::unique_ptr<View<v1::MeasureResponse>> MakeMeasureText(bool in_full,
                                                           bool with_dialogue) {
  return std::make_unique<MeasureText>(in_full, with_dialogue);
}

std::unique_ptr<View<v1::CheckResponse>> MakeCheckText(bool in_full,
                                                       bool with_dialogue) {
  return std::make_unique<CheckText>(in_full, with_dialogue);
}

}  // namespace loudmill::cli
