#include "report/sections.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "report/describe.h"
#include "report/plot.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill {
namespace {

constexpr size_t kMostFindingsOfARule = 12;
constexpr int kMostGaps = 100;
constexpr int kMostChanges = 200;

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
  const bool is_off = IsOffTarget(compliance, v1::Compliance::FULL_MIX);
  const bool is_heard = loudness.has_heard_lufs();
  return absl::StrCat(
      "<dl>", tiles,
      Tile(is_heard ? "As coded" : "Integrated",
           OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS",
           is_off && !is_heard),
      is_heard ? Tile("As heard", loudness.heard_lufs(), "LUFS", is_off) : "",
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
                      "</td><td>", Html(line.when), "</td><td>",
                      Html(line.text), "</td></tr>\n");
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

// The worst of each rule and the remedy, as a row under a segment's.
std::string ReasonRow(const v1::Compliance& compliance, Columns columns) {
  std::string html;
  for (const FindingLine& line : FindingLines(compliance, 1)) {
    absl::StrAppend(&html, "<small>",
                    line.fails ? "" : "Warning: ", Html(line.ToString()),
                    "</small>");
  }
  if (!compliance.advice().empty())
    absl::StrAppend(&html, "<small>", Html(compliance.advice()), "</small>");
  if (html.empty()) return "";
  return absl::StrCat(R"(<tr class="why"><td></td><td colspan=")",
                      columns.count() + 1, "\">", html, "</td></tr>\n");
}

// Greater for the worse: failures by how far they are past a limit, then the
// others by how far they are from the target.
std::pair<bool, double> Gravity(const v1::Compliance& compliance) {
  const bool fails = compliance.verdict() != v1::Compliance::PASS;
  double distance = 0;
  if (!fails && compliance.has_judged_lufs())
    distance =
        std::abs(compliance.judged_lufs() - compliance.limits().target_lufs());
  for (const v1::Finding& finding : compliance.findings()) {
    const bool is_level = finding.unit() == "LUFS" || finding.unit() == "LU" ||
                          finding.unit() == "dBTP";
    if (Fails(finding) && is_level && finding.has_measured() &&
        finding.has_limit())
      distance =
          std::max(distance, std::abs(finding.measured() - finding.limit()));
  }
  return {fails, distance};
}

std::string SegmentTable(const v1::CheckResponse& result) {
  if (result.segments().empty()) return "";
  Columns columns;
  std::vector<const v1::CheckedSegment*> parts;
  for (const v1::CheckedSegment& part : result.segments()) {
    parts.push_back(&part);
    columns.dialogue |= part.loudness().has_dialogue_percent();
    columns.heard |= part.loudness().has_heard_lufs();
  }
  std::ranges::stable_sort(parts, std::greater(),
                           [](const v1::CheckedSegment* part) {
                             return Gravity(part->compliance());
                           });
  std::string rows;
  for (const v1::CheckedSegment* part : parts) {
    const v1::Segment& segment = part->segment();
    absl::StrAppend(&rows, "<tr>", VerdictCell(part->compliance()), "<td>",
                    Html(SegmentName(segment)), "</td>",
                    FigureCells(part->compliance(), part->loudness(), columns),
                    TimeCell(segment.start_seconds(), segment), "</tr>\n",
                    ReasonRow(part->compliance(), columns));
  }
  return "<h3>Segments, the worst first</h3>\n" +
         ResultTable("Segment", "Start", columns, rows);
}

std::string RecordingFacts(const v1::CheckResponse& result) {
  std::vector<Fact> facts = DescribeClocks(result.covered());
  if (result.audio().gaps().empty() &&
      (!facts.empty() || !result.segments().empty()))
    facts.push_back({"Gaps", "none"});
  std::ranges::move(DescribeGaps(result.audio(), kMostGaps),
                    std::back_inserter(facts));
  return FactTable(facts);
}

}  // namespace

std::string ResultTable(absl::string_view name_title,
                        absl::string_view time_title, Columns columns,
                        absl::string_view rows) {
  const auto title = [](absl::string_view text, absl::string_view unit = "") {
    return absl::StrCat("<th><button>", text, "</button><small>", unit,
                        "</small></th>");
  };
  return absl::StrCat(
      R"(<div class="scroll"><table class="results"><thead><tr>)",
      title("Verdict"), title(name_title),
      columns.dialogue ? title("Dialogue", "LUFS") : "",
      columns.heard ? title("Coded", "LUFS") + title("Dialnorm", "LUFS") +
                          title("Heard", "LUFS")
                    : title("Integrated", "LUFS"),
      title("True peak", "dBTP"), title("Range", "LU"), title("Gain", "dB"),
      title(time_title), "</tr></thead><tbody>\n", rows,
      "</tbody></table></div>\n");
}

std::string VerdictCell(const v1::Compliance& compliance) {
  return absl::StrCat("<td>", Badge(compliance), "</td>");
}

std::string FigureCells(const v1::Compliance& compliance,
                        const v1::Loudness& loudness, Columns columns) {
  const std::optional<double> gain =
      OPTIONAL_FIELD(compliance, suggested_gain_db);
  const bool is_off = IsOffTarget(compliance, v1::Compliance::FULL_MIX);
  return absl::StrCat(
      columns.dialogue
          ? FigureCell(OPTIONAL_FIELD(loudness, dialogue_lufs),
                       IsOffTarget(compliance, v1::Compliance::DIALOGUE))
          : "",
      FigureCell(OPTIONAL_FIELD(loudness, integrated_lufs),
                 is_off && !loudness.has_heard_lufs()),
      columns.heard
          ? FigureCell(OPTIONAL_FIELD(loudness, dialnorm_lufs), false) +
                FigureCell(OPTIONAL_FIELD(loudness, heard_lufs),
                           is_off && loudness.has_heard_lufs())
          : "",
      FigureCell(OPTIONAL_FIELD(loudness, true_peak_dbtp),
                 Breaks(compliance, "true_peak")),
      FigureCell(OPTIONAL_FIELD(loudness, range_lu),
                 Breaks(compliance, "range")),
      NumberCell(gain,
                 absl::StrCat(gain >= 0.05 ? "+" : "", HtmlFigure(gain))));
}

std::string TimeCell(double seconds, const v1::Segment& clocks) {
  const std::string clock = FormatClock(clocks.start_clock());
  std::string text = Html(clock.substr(clock.find(' ') + 1));
  for (const std::string& line :
       {clock.substr(0, clock.find(' ')), clocks.start_timecode(),
        clock.empty() ? FormatTime(seconds) : ""}) {
    if (line.empty()) continue;
    text += text.empty() ? Html(line)
                         : absl::StrCat("<small>", Html(line), "</small>");
  }
  return NumberCell(seconds, text);
}

std::string FactTable(std::span<const Fact> facts) {
  if (facts.empty()) return "";
  std::string html = R"(<table class="facts">)";
  for (const Fact& fact : facts) {
    absl::StrAppend(&html, "<tr><th>", Html(fact.label),
                    fact.is_fault ? R"(</th><td class="bad">)" : "</th><td>",
                    Html(fact.text), "</td></tr>\n");
  }
  return html + "</table>\n";
}

std::string InputRows(const v1::Provenance& provenance) {
  std::string rows;
  const auto add = [&](absl::string_view name, absl::string_view size,
                       absl::string_view sha256) {
    absl::StrAppend(&rows, "<tr><td>", Html(name), "</td><td>", size,
                    "</td><td><code>", Html(sha256), "</code></td></tr>\n");
  };
  for (const v1::Provenance::File& file : provenance.files())
    add(file.name(), absl::StrCat(file.size_bytes()), file.sha256());
  if (provenance.unlisted_files() != 0) {
    add(absl::StrCat(provenance.unlisted_files(),
                     " more: their SHA-256s, sorted, one a line"),
        "", provenance.unlisted_sha256());
  }
  return rows;
}

std::string FileSection(absl::string_view name,
                        const v1::CheckResponse& result) {
  const v1::Compliance& compliance = result.compliance();
  std::string audio = DescribeAudio(result.audio());
  if (result.has_lineup()) {
    absl::StrAppend(&audio, "; line-up tone left out up to ",
                    FormatTime(result.lineup().end_seconds()));
  }
  const std::string advice =
      compliance.advice().empty()
          ? ""
          : absl::StrCat(R"(<p class="advice"><b>Remedy</b> )",
                         Html(compliance.advice()), "</p>\n");
  return absl::StrCat(
      R"(<div class="summary"><h2>)", Badge(compliance), " ", Html(name),
      R"(</h2><p class="note">)", Html(audio), "</p>\n", advice,
      Tiles(compliance, result.loudness()), PlotFigure(result), "</div>\n",
      RecordingFacts(result), FindingTable(result), SegmentTable(result),
      FactTable(DescribeChanges(result.dialnorm_changes(), kMostChanges)));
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
