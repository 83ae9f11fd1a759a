#include "cli/commands/commands.h"
#include "cli/commands/common_flags.h"
#include "cli/commands/figures.h"
#include "cli/commands/session.h"
#include "cli/output/units.h"
#include "proto/measure.pb.h"

namespace loudmill::cli {
namespace {

constexpr Flag kSeries = {
    .name = "series",
    .help =
        "Also give momentary and short-term loudness and true peak for "
        "every 100 ms.",
    .unimplemented = true};

class MeasureText final : public View<v1::MeasureResponse> {
 public:
  explicit MeasureText(bool in_full) : in_full_(in_full) {}

  void Add(const v1::MeasureResponse& response) override {
    Print(in_full_ ? Details(response) : Row(response));
  }

 private:
  static std::string Details(const v1::MeasureResponse& response) {
    FieldList fields;
    fields.Add("Audio", DescribeAudio(response.audio()));
    AddLoudness(response.loudness(), fields);
    AddWarnings(response.warnings(), fields);
    return Heading(response.input()) + fields.ToString();
  }

  std::string Row(const v1::MeasureResponse& response) {
    const v1::Loudness& loudness = response.loudness();
    return table_.Row(
               {{FormatTenths(OPTIONAL_FIELD(loudness, integrated_lufs))},
                {FormatTenths(OPTIONAL_FIELD(loudness, range_lu))},
                {FormatTenths(OPTIONAL_FIELD(loudness, max_momentary_lufs))},
                {FormatTenths(OPTIONAL_FIELD(loudness, max_short_term_lufs))},
                {FormatTenths(OPTIONAL_FIELD(loudness, true_peak_dbtp))},
                {FormatTime(response.audio().duration_seconds())},
                {response.input()}}) +
           WarningRemarks(response.warnings());
  }

  bool in_full_;
  Table table_{{{"Integrated", "LUFS"},
                {"Range", "LU"},
                {"Max M", "LUFS", 6},
                {"Max S", "LUFS", 6},
                {"True peak", "dBTP"},
                {"Length", "", 10},
                {"File"}}};
};

absl::StatusOr<ExitCode> Run(const Arguments& arguments) {
  v1::MeasureRequest settings;
  ReadSelection(arguments, *settings.mutable_selection());
  ASSIGN_OR_RETURN(const Session session, Session::Open(arguments));
  return session.Run<v1::MeasureResponse>(
      [&](const Input& input) {
        v1::MeasureRequest request = settings;
        return session.client().Ask<v1::MeasureResponse>(
            {"Loudmill/Measure",
             request,
             {{input.path, request.mutable_media()}}});
      },
      session.TextOrJson<v1::MeasureResponse>(
          std::make_unique<MeasureText>(session.has_one_file())));
}

}  // namespace

Command MeasureCommand() {
  return {
      .name = "measure",
      .summary = "Measure loudness and peaks",
      .description =
          "Measures integrated loudness, loudness range, the loudest 400 ms "
          "and 3 s, true peak and sample peak by ITU-R BS.1770. One file is "
          "shown in full, several as a table. The JSON also holds the figures "
          "as a ready 'ludt' box.",
      .operand = "FILE",
      .min_operands = 1,
      .max_operands = Command::kAny,
      .flags = JoinFlags(
          {SelectionFlags(), {kSeries}, ListeningFlags(), SessionFlags()}),
      .examples = {{"Measure one file.", "loudmill measure spot.m4a"},
                   {"Measure every media file in a folder, for a script.",
                    "loudmill measure deliveries/ --json"}},
      .run = Run};
}

}  // namespace loudmill::cli
