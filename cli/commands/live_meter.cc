#include "cli/commands/live_meter.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "cli/commands/figures.h"
#include "report/describe.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

constexpr double kFloorDb = -60;
constexpr size_t kLabelCells = 24;

struct Bar {
  absl::string_view label;
  std::optional<double> level;
  absl::string_view unit;
  std::optional<double> mark;   // Drawn as a tick.
  std::optional<double> limit;  // Above it the bar is red.
};

size_t CellOf(double level_db, size_t cells) {
  return std::lround(std::clamp(1 - level_db / kFloorDb, 0.0, 1.0) *
                     static_cast<double>(cells));
}

std::string Draw(const Bar& bar, size_t cells) {
  const size_t filled = CellOf(bar.level.value_or(kFloorDb), cells);
  std::string parts[2];  // Filled, and empty.
  for (size_t cell = 0; cell < cells; ++cell) {
    const bool is_marked = bar.mark && cell == CellOf(*bar.mark, cells);
    parts[cell >= filled] += is_marked ? "│" : cell < filled ? "█" : "·";
  }
  const bool is_over = bar.level && bar.limit && *bar.level > *bar.limit;
  return absl::StrCat(AlignLeft(bar.label, 11),
                      AlignRight(FormatTenths(bar.level), 6), " ",
                      AlignLeft(bar.unit, kLabelCells - 18),
                      Styled(is_over ? Style::kBad : Style::kGood, parts[0]),
                      Styled(Style::kDim, parts[1]));
}

std::string Scale(size_t cells) {
  std::string scale;
  for (int level = static_cast<int>(kFloorDb); level <= 0;
       level += cells < 40 ? 20 : 10) {
    const std::string label = absl::StrCat(level);
    const size_t place = std::min(CellOf(level, cells), cells - 1);
    scale = AlignLeft(scale, place - std::min(place, label.size() / 2)) + label;
  }
  return std::string(kLabelCells, ' ') + Styled(Style::kDim, scale);
}

std::string Totals(const v1::Loudness& loudness) {
  return absl::StrCat(
      "Range ", FormatLevel(OPTIONAL_FIELD(loudness, range_lu), "LU"),
      "   Max M ", FormatTenths(OPTIONAL_FIELD(loudness, max_momentary_lufs)),
      "   Max S ", FormatTenths(OPTIONAL_FIELD(loudness, max_short_term_lufs)),
      "   Max peak ",
      FormatLevel(OPTIONAL_FIELD(loudness, true_peak_dbtp), "dBTP"));
}

}  // namespace

std::string ServiceOf(const v1::MonitorResponse& response) {
  return response.service_name().empty() ? absl::StrCat(response.service())
                                         : Printable(response.service_name());
}

std::string EventLines(const v1::MonitorResponse& response) {
  std::string text;
  const auto add = [&](bool is_bad, absl::string_view word, double seconds,
                       const std::string& what) {
    absl::StrAppend(
        &text, Styled(is_bad ? Style::kBad : Style::kGood, AlignLeft(word, 8)),
        FormatTime(seconds), "  ",
        response.service() != 0 ? ServiceOf(response) + ": " : "",
        Printable(what), "\n");
  };
  for (const v1::Alarm& alarm : response.alarms()) {
    add(alarm.state() == v1::Alarm::RAISED,
        v1::Alarm::State_Name(alarm.state()), alarm.time_seconds(),
        absl::StrCat(alarm.rule(), ": ", alarm.message()));
  }
  for (const v1::CheckedSegment& part : response.segments()) {
    const v1::Compliance& compliance = part.compliance();
    std::string what = absl::StrCat(
        part.segment().name(), ": ",
        FormatLevel(OPTIONAL_FIELD(compliance, judged_lufs), "LUFS"));
    for (const v1::Finding& finding : compliance.findings()) {
      if (finding.severity() != v1::Finding::FAILURE) continue;
      absl::StrAppend(&what, "; ", finding.message());
      break;
    }
    add(compliance.verdict() != v1::Compliance::PASS,
        v1::Compliance::Verdict_Name(compliance.verdict()),
        part.segment().start_seconds(), what);
  }
  return text;
}

std::string LiveMeter::Raised(const v1::MonitorResponse& response) {
  std::set<std::string>& rules = raised_[response.service()];
  for (const v1::Alarm& alarm : response.alarms()) {
    rules.erase(Printable(alarm.rule()));
    if (alarm.state() == v1::Alarm::RAISED)
      rules.insert(Printable(alarm.rule()));
  }
  if (rules.empty()) return "";
  return Styled(Style::kBad, "  ALARM " + absl::StrJoin(rules, ", "));
}

std::string LiveMeter::RedrawServices(const v1::MonitorResponse& response) {
  constexpr size_t kCells = 30;
  const std::string raised = Raised(response);
  std::optional<double> lufs =
      OPTIONAL_FIELD(response.reading(), short_term_lufs);
  if (lufs) *lufs += response.heard_gain_db();
  if (response.service() != 0) {
    service_lines_[response.service()] = absl::StrCat(
        AlignLeft(ServiceOf(response), 17),
        Draw({"Short-term", lufs, "LUFS", OPTIONAL_FIELD(limits_, target_lufs),
              OPTIONAL_FIELD(limits_, max_short_term_lufs)},
             kCells),
        raised);
  }
  std::vector<std::string> lines;
  lines.reserve(service_lines_.size());
  for (const auto& [service, line] : service_lines_) lines.push_back(line);
  return Replace(response, lines);
}

std::string LiveMeter::Redraw(const v1::MonitorResponse& response,
                              size_t columns) {
  if (response.has_audio()) {
    v1::Audio audio = response.audio();
    audio.clear_duration_seconds();  // The clock shows it.
    audio_ = Printable(DescribeAudio(audio));
  }
  if (response.has_reading()) reading_ = response.reading();
  const v1::Loudness& loudness = response.loudness();
  // The figures are as coded, so the limits move with the dialnorm.
  const auto coded = [&](std::optional<double> lufs) {
    return lufs ? std::optional(*lufs - response.heard_gain_db()) : lufs;
  };
  const std::optional<double> target =
      coded(OPTIONAL_FIELD(limits_, target_lufs));
  const std::optional<double> highest =
      coded(OPTIONAL_FIELD(limits_, max_lufs));
  const std::optional<double> ceiling =
      OPTIONAL_FIELD(limits_, max_true_peak_dbtp);
  std::vector<Bar> bars = {
      {"Momentary", OPTIONAL_FIELD(reading_, momentary_lufs), "LUFS", target,
       OPTIONAL_FIELD(limits_, max_momentary_lufs)},
      {"Short-term", OPTIONAL_FIELD(reading_, short_term_lufs), "LUFS", target,
       OPTIONAL_FIELD(limits_, max_short_term_lufs)},
      {"Integrated", OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS", target,
       highest},
      {"True peak", OPTIONAL_FIELD(reading_, true_peak_dbtp), "dBTP", ceiling,
       ceiling.value_or(0)}};
  if (loudness.has_dialogue_percent()) {
    bars.insert(bars.end() - 1,
                {"Dialogue", OPTIONAL_FIELD(loudness, dialogue_lufs), "LUFS",
                 target, highest});
  }
  const size_t cells =
      std::clamp<size_t>(columns, kLabelCells + 21, kLabelCells + 61) -
      kLabelCells - 1;

  std::vector<std::string> lines = {
      absl::StrCat(Styled(Style::kBold, FormatTime(reading_.time_seconds())),
                   "  ", audio_, Raised(response))};
  for (const Bar& bar : bars) lines.push_back(Draw(bar, cells));
  lines.push_back(Scale(cells));
  lines.push_back(Totals(loudness));
  return Replace(response, lines);
}

std::string LiveMeter::Replace(const v1::MonitorResponse& response,
                               const std::vector<std::string>& lines) {
  // Back up and erase; warnings stay above the meter. Wrapping is off for the
  // meter's own lines, so that their count is known.
  std::string text =
      lines_shown_ == 0 ? "" : absl::StrCat("\x1b[", lines_shown_, "F\x1b[J");
  absl::StrAppend(&text, WarningRemarks(response.warnings()),
                  EventLines(response), "\x1b[?7l");
  for (const std::string& line : lines) absl::StrAppend(&text, line, "\n");
  lines_shown_ = lines.size();
  return text + "\x1b[?7h";
}

}  // namespace loudmill::cli
