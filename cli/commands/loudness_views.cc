#include "cli/commands/loudness_views.h"

#include <functional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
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

// The columns that only some tables have. Those of files are printed before
// their results are known.
struct Extras {
  bool dialogue = false;
  bool heard = false;
  bool clock = false;
  bool timecode = false;
};

Extras ExtrasOf(const auto& segments) {
  Extras extras;
  for (const auto& part : segments) {
    extras.dialogue |= part.loudness().has_dialogue_percent();
    extras.heard |= part.loudness().has_heard_lufs();
    extras.clock |= !part.segment().start_clock().empty();
    extras.timecode |= !part.segment().start_timecode().empty();
  }
  return extras;
}

// A table of files or of segments, with `own` columns among those that
// `measure` and `check` share.
class LoudnessTable {
 public:
  LoudnessTable(bool of_segments, bool with_verdict, Extras extras,
                const std::vector<Table::Column>& own)
      : table_(Joined<Table::Column>(
            {{.title = "Verdict", .is_text = true, .is_shown = with_verdict},
             {"Integrated", "LUFS"},
             {.title = "Dialnorm", .unit = "LUFS", .is_shown = extras.heard},
             {.title = "Heard", .unit = "LUFS", .is_shown = extras.heard},
             {.title = "Dialogue",
              .unit = "LUFS",
              .is_shown = extras.dialogue}},
            own,
            {{"True peak", "dBTP"},
             {of_segments ? "Start" : "Length", "", 10},
             {.title = "Clock", .min_width = 21, .is_shown = extras.clock},
             {.title = "Timecode",
              .min_width = 11,
              .is_shown = extras.timecode},
             {of_segments ? "Segment" : "File"}})) {}

  // `subject` has a file's length in place of a start.
  std::string Row(const Table::Cell& verdict, const v1::Loudness& loudness,
                  const std::vector<Table::Cell>& own,
                  const v1::Segment& subject) {
    return table_.Row(Joined<Table::Cell>(
        {verdict,
         {FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
         {FormatTenths(OPTIONAL_FIELD(loudness, dialnorm_lufs))},
         {FormatTenths(OPTIONAL_FIELD(loudness, heard_lufs))},
         {FormatTenths(OPTIONAL_FIELD(loudness, dialogue_lufs))}},
        own,
        {{FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
         {FormatTime(subject.start_seconds())},
         {FormatClock(subject.start_clock())},
         {subject.start_timecode()},
         {SegmentName(subject)}}));
  }

 private:
  template <typename Item>
  static std::vector<Item> Joined(std::vector<Item> first,
                                  const std::vector<Item>& second,
                                  const std::vector<Item>& third) {
    Append(first, second);
    Append(first, third);
    return first;
  }

  Table table_;
};

v1::Segment FileSubject(const std::string& name, const v1::Audio& audio) {
  v1::Segment subject;
  subject.set_name(name);
  subject.set_start_seconds(audio.duration_seconds());
  return subject;
}

// What goes under a file's row.
std::string FileRemarks(const auto& result) {
  const v1::Loudness& loudness = result.loudness();
  const bool is_heard_otherwise =
      loudness.has_heard_lufs() &&
      loudness.heard_lufs() != loudness.integrated_lufs();
  return (is_heard_otherwise
              ? Remark(Style::kPlain, "as heard", DescribeHeard(loudness))
              : "") +
         WarningRemarks(result.warnings());
}

class MeasureText final : public ProgrammeView<v1::MeasureResponse> {
 public:
  MeasureText(bool in_full, bool with_dialogue)
      : in_full_(in_full), files_(MakeTable(false, {with_dialogue})) {}

 private:
  void AddProgramme(const std::string& name,
                    const v1::MeasureResponse& result) override {
    if (in_full_) {
      Print((std::exchange(is_first_, false) ? "" : "\n") +
            Details(name, result));
    } else {
      Print(Row(files_, result.loudness(), FileSubject(name, result.audio())) +
            FileRemarks(result));
    }
  }

  static std::string Details(const std::string& name,
                             const v1::MeasureResponse& result) {
    FieldList fields;
    AddFigures(result, fields);
    std::string text = Heading(name) + fields.ToString();
    if (!result.segments().empty()) text += "\n";
    LoudnessTable segments = MakeTable(true, ExtrasOf(result.segments()));
    for (const v1::MeasuredSegment& part : result.segments())
      text += Row(segments, part.loudness(), part.segment());
    return text + SeriesTable(result.series());
  }

  static LoudnessTable MakeTable(bool of_segments, Extras extras) {
    return {of_segments,
            /*with_verdict=*/false,
            extras,
            {{.title = "Speech", .unit = "%", .is_shown = extras.dialogue},
             {"Range", "LU"},
             {"Max M", "LUFS", 6},
             {"Max S", "LUFS", 6}}};
  }

  static std::string Row(LoudnessTable& table, const v1::Loudness& loudness,
                         const v1::Segment& subject) {
    return table.Row(
        {}, loudness,
        {{FormatTenths(OPTIONAL_FIELD(loudness, dialogue_percent))},
         {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
         {FormatTenths(OPTIONAL_FIELD(loudness, max_momentary_lufs))},
         {FormatTenths(OPTIONAL_FIELD(loudness, max_short_term_lufs))}},
        subject);
  }

  bool in_full_;
  bool is_first_ = true;
  LoudnessTable files_;
};

bool Passes(const v1::Compliance& compliance) {
  return compliance.verdict() == v1::Compliance::PASS;
}

Table::Cell Verdict(const v1::Compliance& compliance) {
  if (Passes(compliance)) return {"PASS", Style::kGood};
  return {"FAIL", Style::kBad};
}

// A row, and under it what is wrong and what to do.
std::string Row(LoudnessTable& table, const v1::Compliance& compliance,
                const v1::Loudness& loudness, const v1::Segment& subject) {
  std::string text =
      table.Row(Verdict(compliance), loudness,
                {{FormatTenths(OPTIONAL_FIELD(loudness, range_lu))}}, subject);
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
      : in_full_(in_full), files_(MakeTable(false, {with_dialogue})) {}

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
                FileSubject(name, result.audio())) +
            FileRemarks(result));
    }
    if (result.segments().empty()) Count(result.compliance());
    for (const v1::CheckedSegment& part : result.segments())
      Count(part.compliance());
  }

  void Count(const v1::Compliance& compliance) {
    ++(Passes(compliance) ? passed_ : failed_);
  }

  static std::string Details(const std::string& name,
                             const v1::CheckResponse& result) {
    FieldList fields;
    v1::Compliance compliance = result.compliance();
    if (!result.segments().empty())
      compliance.clear_findings();  // See their rows.
    AddVerdict(compliance, fields);
    fields.AddGap();
    AddFigures(result, fields);
    std::string text = Heading(name) + fields.ToString();
    if (!result.segments().empty()) text += "\n";
    LoudnessTable segments = MakeTable(true, ExtrasOf(result.segments()));
    for (const v1::CheckedSegment& part : result.segments())
      text += Row(segments, part.compliance(), part.loudness(), part.segment());
    return text + SeriesTable(result.series());
  }

  static LoudnessTable MakeTable(bool of_segments, Extras extras) {
    return {of_segments, /*with_verdict=*/true, extras, {{"Range", "LU"}}};
  }

  bool in_full_;
  LoudnessTable files_;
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
