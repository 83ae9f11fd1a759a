#include "report/sections.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "report/describe.h"
#include "report/plot.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill {
namespace {

constexpr size_t kMostFindingsOfARule = 12;

bool Fails(const v1::Finding& finding) {
  return finding.severity() == v1::Finding::FAILURE;
}

bool Breaks(const v1::Compliance& compliance, absl::string_view rule) {
  return std::any_of(compliance.findings().begin(), compliance.findings().end(),
                     [&](const v1::Finding& finding) {
                       return Fails(finding) && finding.rule() == rule;
                     });
}

// Whether the loudness of `basis` is what fails.
bool IsOffTarget(const v1::Compliance& compliance,
                 v1::Compliance::Basis basis) {
  return compliance.basis() == basis &&
         (Breaks(compliance, "loudness") || Breaks(compliance, "programme"));
}

std::string Badge(const v1::Compliance& compliance) {
  return compliance.verdict() == v1::Compliance::PASS
             ? R"(<span class="badge pass">PASS</span>)"
             : R"(<span class="badge fail">FAIL</span>)";
}

std::string NumberCell(std::optional<double> value, absl::string_view text,
                       bool is_bad = false) {
  return absl::StrCat(
      "<td", value ? absl::StrFormat(R"( data-value="%.2f")", *value) : "",
      is_bad ? R"( class="bad">)" : ">", text, "</td>");
}

std::string FigureCell(std::optional<double> value, bool is_bad) {
  return NumberCell(value, HtmlFigure(value), is_bad);
}

std::string Tile(absl::string_view label, std::optional<double> value,
                 absl::string_view unit, bool is_bad) {
  return absl::StrCat(is_bad ? R"(<div class="bad">)" : "<div>", "<dt>", label,
                      "</dt><dd>", HtmlFigure(value), " <small>",
                      value ? unit : "", "</small></dd></div>");
}

std::string Tiles(const v1::Compliance& compliance,
                  const v1::Loudness& loudness) {
  std::string tiles;
  if (loudness.has_dialogue_percent()) {
    tiles = Tile(
        absl::StrCat("Dialogue (", std::lround(loudness.dialogue_percent()),
                     "% speech)"),
        OPTIONAL_FIELD(loudness, dialogue_lufs), "LUFS",
        IsOffTarget(compliance, v1::Compliance::DIALOGUE));
  }
  return absl::StrCat(
      "<dl>", tiles,
      Tile("Integrated", OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS",
           IsOffTarget(compliance, v1::Compliance::FULL_MIX)),
      Tile("True peak", OPTIONAL_FIELD(loudness, true_peak_dbtp), "dBTP",
           Breaks(compliance, "true_peak")),
      Tile("Loudness range", OPTIONAL_FIELD(loudness, range_lu), "LU",
           Breaks(compliance, "range")),
      Tile("Max short-term", OPTIONAL_FIELD(loudness, max_short_term_lufs),
           "LUFS", Breaks(compliance, "short_term")),
      Tile("Max momentary", OPTIONAL_FIELD(loudness, max_momentary_lufs),
           "LUFS", Breaks(compliance, "momentary")),
      "</dl>\n");
}

std::string FindingRow(const FindingLine& line) {
  return absl::StrCat(line.fails ? R"(<tr><td class="bad">Failure)"
                                 : R"(<tr><td class="caution">Warning)",
                      "</td><td>", line.when, "</td><td>", Html(line.text),
                      "</td></tr>\n");
}

std::string FindingTable(const v1::CheckResponse& result) {
  std::string rows;
  // With segments, their own table has the findings.
  if (result.segments().empty()) {
    for (const FindingLine& line :
         FindingLines(result.compliance(), kMostFindingsOfARule))
      rows += FindingRow(line);
  }
  for (const std::string& warning : result.warnings())
    rows += FindingRow({false, "", warning});
  if (rows.empty()) return "";
  return absl::StrCat(
      R"(<table class="findings"><thead><tr><th>Finding</th><th>When</th><th>What</th></tr></thead><tbody>)",
      rows, "</tbody></table>\n");
}

// The worst of each rule and the remedy, to go under a segment's name.
std::string Reason(const v1::Compliance& compliance) {
  std::string html;
  for (const FindingLine& line : FindingLines(compliance, 1)) {
    absl::StrAppend(&html, "<small>",
                    line.fails ? "" : "Warning: ", Html(line.ToString()),
                    "</small>");
  }
  if (compliance.advice().empty()) return html;
  return absl::StrCat(html, "<small>", Html(compliance.advice()), "</small>");
}

std::string SegmentTable(const v1::CheckResponse& result) {
  if (result.segments().empty()) return "";
  const bool with_dialogue = result.loudness().has_dialogue_percent();
  std::string rows;
  for (const v1::CheckedSegment& part : result.segments()) {
    absl::StrAppend(&rows, "<tr>", VerdictCell(part.compliance()), "<td>",
                    Html(part.segment().name()), Reason(part.compliance()),
                    "</td>",
                    FigureCells(part.compliance(), part.loudness(),
                                with_dialogue, part.segment().start_seconds()),
                    "</tr>\n");
  }
  return ResultTable("Segment", "Start", with_dialogue, rows);
}

}  // namespace

std::string ResultTable(absl::string_view name_title,
                        absl::string_view time_title, bool with_dialogue,
                        absl::string_view rows) {
  const auto title = [](absl::string_view text, absl::string_view unit = "") {
    return absl::StrCat("<th><button>", text, "</button><small>", unit,
                        "</small></th>");
  };
  return absl::StrCat(
      R"(<div class="scroll"><table class="results"><thead><tr>)",
      title("Verdict"), title(name_title),
      with_dialogue ? title("Dialogue", "LUFS") : "",
      title("Integrated", "LUFS"), title("True peak", "dBTP"),
      title("Range", "LU"), title("Gain", "dB"), title(time_title),
      "</tr></thead><tbody>\n", rows, "</tbody></table></div>\n");
}

std::string VerdictCell(const v1::Compliance& compliance) {
  return absl::StrCat("<td>", Badge(compliance), "</td>");
}

std::string FigureCells(const v1::Compliance& compliance,
                        const v1::Loudness& loudness, bool with_dialogue,
                        double seconds) {
  const std::optional<double> gain =
      OPTIONAL_FIELD(compliance, suggested_gain_db);
  return absl::StrCat(
      with_dialogue
          ? FigureCell(OPTIONAL_FIELD(loudness, dialogue_lufs),
                       IsOffTarget(compliance, v1::Compliance::DIALOGUE))
          : "",
      FigureCell(OPTIONAL_FIELD(loudness, integrated_lufs),
                 IsOffTarget(compliance, v1::Compliance::FULL_MIX)),
      FigureCell(OPTIONAL_FIELD(loudness, true_peak_dbtp),
                 Breaks(compliance, "true_peak")),
      FigureCell(OPTIONAL_FIELD(loudness, range_lu),
                 Breaks(compliance, "range")),
      NumberCell(gain, absl::StrCat(gain >= 0.05 ? "+" : "", HtmlFigure(gain))),
      NumberCell(seconds, FormatTime(seconds)));
}

std::string FileSection(absl::string_view name,
                        const v1::CheckResponse& result) {
  const v1::Compliance& compliance = result.compliance();
  std::string audio = DescribeAudio(result.audio());
  if (result.has_lineup()) {
    absl::StrAppend(&audio, "; line-up tone left out up to ",
                    FormatTime(result.lineup().end_seconds()));
  }
  return absl::StrCat(R"(<div class="summary"><h2>)", Badge(compliance), " ",
                      Html(name), R"(</h2><p class="note">)", Html(audio),
                      "</p>\n",
                      compliance.advice().empty()
                          ? ""
                          : absl::StrCat(R"(<p class="advice"><b>Remedy</b> )",
                                         Html(compliance.advice()), "</p>\n"),
                      Tiles(compliance, result.loudness()), PlotFigure(result),
                      "</div>\n", FindingTable(result), SegmentTable(result));
}

std::string DescribeLimits(const v1::Limits& limits) {
  std::string text = absl::StrCat(
      "Target ", HtmlFigure(OPTIONAL_FIELD(limits, target_lufs)), " LUFS");
  if (limits.has_min_lufs())
    absl::StrAppend(&text, ", from ", HtmlFigure(limits.min_lufs()));
  if (limits.has_max_lufs())
    absl::StrAppend(&text, limits.has_min_lufs() ? " to " : ", up to ",
                    HtmlFigure(limits.max_lufs()));
  const auto add = [&](absl::string_view name, std::optional<double> limit,
                       absl::string_view unit) {
    if (limit)
      absl::StrAppend(&text, " · ", name, " up to ", HtmlFigure(limit), " ",
                      unit);
  };
  add("true peak", OPTIONAL_FIELD(limits, max_true_peak_dbtp), "dBTP");
  add("short-term", OPTIONAL_FIELD(limits, max_short_term_lufs), "LUFS");
  add("momentary", OPTIONAL_FIELD(limits, max_momentary_lufs), "LUFS");
  add("range", OPTIONAL_FIELD(limits, max_range_lu), "LU");
  return text;
}

}  // namespace loudmill
