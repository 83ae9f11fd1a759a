#include "report/csv_report.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "report/describe.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill {
namespace {

constexpr absl::string_view kReadingTitles =
    "time_seconds,momentary_lufs,short_term_lufs,true_peak_dbtp,";
constexpr absl::string_view kSegmentTitles =
    "segment,start_seconds,end_seconds,";
constexpr absl::string_view kAudioTitles =
    "codec,sample_rate,channels,duration_seconds,";
constexpr absl::string_view kLoudnessTitles =
    "integrated_lufs,range_lu,max_momentary_lufs,max_short_term_lufs,"
    "true_peak_dbtp,sample_peak_dbfs,dialogue_lufs,dialogue_percent,";
constexpr absl::string_view kComplianceTitles =
    "profile,verdict,suggested_gain_db,findings,";

// These came later, so they stand last.
constexpr absl::string_view kAirTitles =
    "dialnorm_lufs,heard_lufs,heard_dialogue_lufs,dialnorm_changes,gap_seconds,"
    "start_clock,end_clock,start_timecode,end_timecode,";
constexpr absl::string_view kSpotTitles = "kind,ad_id,";

void AddCells(const v1::Reading& reading, CsvLine& line) {
  line.Number(reading.time_seconds(), 3)
      .Number(OPTIONAL_FIELD(reading, momentary_lufs))
      .Number(OPTIONAL_FIELD(reading, short_term_lufs))
      .Number(OPTIONAL_FIELD(reading, true_peak_dbtp));
}

void AddCells(const v1::Segment& segment, CsvLine& line) {
  line.Text(segment.name())
      .Number(segment.start_seconds(), 3)
      .Number(OPTIONAL_FIELD(segment, end_seconds), 3);
}

void AddCells(const v1::Audio& audio, CsvLine& line) {
  line.Text(audio.codec())
      .Number(audio.sample_rate(), 0)
      .Text(absl::StrJoin(audio.channels(), " "))
      .Number(OPTIONAL_FIELD(audio, duration_seconds), 3);
}

void AddCells(const v1::Loudness& loudness, CsvLine& line) {
  line.Number(OPTIONAL_FIELD(loudness, integrated_lufs))
      .Number(OPTIONAL_FIELD(loudness, range_lu))
      .Number(OPTIONAL_FIELD(loudness, max_momentary_lufs))
      .Number(OPTIONAL_FIELD(loudness, max_short_term_lufs))
      .Number(OPTIONAL_FIELD(loudness, true_peak_dbtp))
      .Number(OPTIONAL_FIELD(loudness, sample_peak_dbfs))
      .Number(OPTIONAL_FIELD(loudness, dialogue_lufs))
      .Number(OPTIONAL_FIELD(loudness, dialogue_percent), 1);
}

// Each rule once, as "loudness, silence (warning)": a cell is no place for a
// thousand overs.
std::string BrokenRules(const v1::Compliance& compliance) {
  std::vector<std::string> rules;
  for (const v1::Finding& finding : compliance.findings()) {
    const bool fails = finding.severity() == v1::Finding::FAILURE;
    const std::string rule = finding.rule() + (fails ? "" : " (warning)");
    if (std::ranges::count(rules, rule) == 0) rules.push_back(rule);
  }
  return absl::StrJoin(rules, ", ");
}

void AddCells(const v1::Compliance& compliance, CsvLine& line) {
  line.Text(compliance.profile())
      .Text(v1::Compliance::Verdict_Name(compliance.verdict()))
      .Number(OPTIONAL_FIELD(compliance, suggested_gain_db))
      .Text(BrokenRules(compliance));
}

bool IsAscii(absl::string_view text) {
  return std::all_of(text.begin(), text.end(), absl::ascii_isascii);
}

// Excel reads UTF-8 only after a byte-order mark, which trips simple scripts,
// so there is one only where a name needs it.
bool NeedsByteOrderMark(std::span<const std::string> inputs,
                        const v1::Metering& metering) {
  return !std::all_of(inputs.begin(), inputs.end(), IsAscii) ||
         !std::all_of(metering.segments().begin(), metering.segments().end(),
                      [](const v1::Segment& segment) {
                        return IsAscii(segment.name());
                      });
}

// Of the stretch `span` of `result`.
void AddAirCells(const v1::Segment& span, const v1::Loudness& loudness,
                 const auto& result, CsvLine& line) {
  // A change that comes with a spot is within a frame of the log's time.
  constexpr double kEdgeSeconds = 0.1;
  const double start = span.start_seconds();
  const double end = span.has_end_seconds() ? span.end_seconds() : HUGE_VAL;
  const auto changes = std::ranges::count_if(
      result.dialnorm_changes(), [&](const v1::DialnormChange& change) {
        return change.time_seconds() > start + kEdgeSeconds &&
               change.time_seconds() < end - kEdgeSeconds;
      });
  double gap_seconds = 0;
  for (const v1::TimeRange& gap : result.audio().gaps()) {
    gap_seconds += std::max(
        std::min(end, gap.end_seconds()) - std::max(start, gap.start_seconds()),
        0.0);
  }
  line.Number(OPTIONAL_FIELD(loudness, dialnorm_lufs))
      .Number(OPTIONAL_FIELD(loudness, heard_lufs))
      .Number(OPTIONAL_FIELD(loudness, heard_dialogue_lufs))
      .Number(changes, 0)
      .Number(gap_seconds, 3)
      .Text(span.start_clock())
      .Text(span.end_clock())
      .Text(span.start_timecode())
      .Text(span.end_timecode());
}

// `figures` are those of `result`, or of one of its segments.
std::string Row(const std::string& name, const auto& figures,
                const auto& result, const std::string& warnings) {
  constexpr bool kIsSegment = requires { figures.segment(); };
  CsvLine line;
  if constexpr (kIsSegment) {
    AddCells(figures.segment(), line.Text(name));
  } else {
    AddCells(result.audio(), line.Text(name));
  }
  AddCells(figures.loudness(), line);
  if constexpr (requires { figures.compliance(); })
    AddCells(figures.compliance(), line);
  if constexpr (kIsSegment) {
    const v1::Segment& segment = figures.segment();
    AddAirCells(segment, figures.loudness(), result, line);
    line.Text(
            segment.kind() == v1::Segment::KIND_UNSPECIFIED
                ? ""
                : absl::AsciiStrToLower(v1::Segment::Kind_Name(segment.kind())))
        .Text(segment.ad_id());
  } else {
    AddAirCells(result.covered(), result.loudness(), result, line);
  }
  return line.Text(warnings).Text("").ToString();
}

}  // namespace

CsvLine& CsvLine::Text(absl::string_view text) {
  // A spreadsheet set to split at semicolons starts a cell after each of them,
  // whatever the quotes say.
  std::string cell;
  bool may_start_cell = true;
  for (const char letter : Printable(text)) {
    if (may_start_cell && absl::StrContains("=+-@", letter)) cell += '\'';
    may_start_cell =
        letter == ';' || (may_start_cell && (letter == ' ' || letter == '"'));
    cell.append(letter == '"' ? 2 : 1, letter);
  }
  const bool needs_quotes = cell.find_first_of("\",;") != cell.npos;
  cells_.push_back(needs_quotes ? absl::StrCat("\"", cell, "\"") : cell);
  return *this;
}

CsvLine& CsvLine::Number(std::optional<double> number, int decimals) {
  cells_.push_back(number ? absl::StrFormat("%.*f", decimals, *number + 0.0)
                          : "");
  return *this;
}

std::string CsvLine::ToString() const {
  return absl::StrJoin(cells_, ",") + "\r\n";
}

CsvReport::CsvReport(const v1::Metering& metering, bool with_verdicts,
                     std::span<const std::string> inputs)
    : of_readings_(metering.series()),
      of_segments_(metering.breaks() || !metering.segments().empty()) {
  const std::string titles =
      of_readings_
          ? std::string(kReadingTitles)
          : absl::StrCat(of_segments_ ? kSegmentTitles : kAudioTitles,
                         kLoudnessTitles,
                         with_verdicts ? kComplianceTitles : "", kAirTitles,
                         of_segments_ ? kSpotTitles : "", "warnings,");
  title_count_ = std::count(titles.begin(), titles.end(), ',');
  header_ = absl::StrCat(NeedsByteOrderMark(inputs, metering) ? "\ufeff" : "",
                         "input,", titles, "error\r\n");
}

template <typename Response>
std::string CsvReport::RowsOf(const std::string& name,
                              const Response& result) const {
  std::string rows;
  const std::string warnings = absl::StrJoin(result.warnings(), "; ");
  if (of_readings_) {
    for (const v1::Reading& reading : result.series()) {
      CsvLine line;
      AddCells(reading, line.Text(name));
      rows += line.Text("").ToString();
    }
  } else if (of_segments_) {
    for (const auto& part : result.segments())
      rows += Row(name, part, result, warnings);
  } else {
    rows += Row(name, result, result, warnings);
  }
  return rows;
}

template <typename Response>
std::string CsvReport::RowsOfProgrammes(const Response& response) {
  std::string rows = std::exchange(header_, "");
  ForEachProgramme(
      response,
      [&](const std::string& name, const Response& result) {
        rows += RowsOf(name, result);
      },
      [&](const std::string& name, const std::string& message) {
        rows += ErrorRow(name, message);
      });
  return rows;
}

std::string CsvReport::Rows(const v1::MeasureResponse& response) {
  return RowsOfProgrammes(response);
}

std::string CsvReport::Rows(const v1::CheckResponse& response) {
  return RowsOfProgrammes(response);
}

std::string CsvReport::ErrorRow(absl::string_view name,
                                absl::string_view message) {
  CsvLine line;
  line.Text(name);
  for (size_t i = 0; i < title_count_; ++i) line.Text("");
  return std::exchange(header_, "") + line.Text(message).ToString();
}

}  // namespace loudmill
