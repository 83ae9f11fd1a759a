#include "cli/commands/measure_text.h"

#include <utility>

#include "cli/commands/figures.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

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

}  // namespace

std::unique_ptr<View<v1::MeasureResponse>> MakeMeasureText(bool in_full,
                                                           bool with_dialogue) {
  return std::make_unique<MeasureText>(in_full, with_dialogue);
}

}  // namespace loudmill::cli
