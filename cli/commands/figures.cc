#include "cli/commands/figures.h"

#include <cmath>
#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "report/text.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

// Padded so that decimal points line up.
std::string Level(std::optional<double> value, absl::string_view unit) {
  return absl::StrCat(AlignRight(FormatTenths(value), 5), value ? " " : "",
                      value ? unit : "");
}

}  // namespace

std::string Heading(absl::string_view name) {
  return Styled(Style::kBold, Printable(name)) + "\n";
}

void AddLoudness(const v1::Loudness& loudness, FieldList& fields) {
  fields.Add("Integrated",
             Level(OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS"),
             Style::kBold);
  if (loudness.has_heard_lufs())
    fields.Add("As heard", DescribeHeard(loudness), Style::kBold);
  if (loudness.has_dialogue_percent()) {
    fields.Add(
        "Dialogue",
        absl::StrCat(
            AlignLeft(Level(OPTIONAL_FIELD(loudness, dialogue_lufs), "LUFS"),
                      12),
            std::lround(loudness.dialogue_percent()), "% is speech"));
  }
  std::string range = Level(OPTIONAL_FIELD(loudness, range_lu), "LU");
  if (loudness.has_range_low_lufs()) {
    absl::StrAppend(&range, "    from ",
                    FormatTenths(loudness.range_low_lufs()), " to ",
                    FormatLevel(loudness.range_high_lufs(), "LUFS"));
  }
  fields.Add("Range", range);
  fields.Add("Max momentary",
             Level(OPTIONAL_FIELD(loudness, max_momentary_lufs), "LUFS"));
  fields.Add("Max short-term",
             Level(OPTIONAL_FIELD(loudness, max_short_term_lufs), "LUFS"));
  fields.Add("True peak",
             Level(OPTIONAL_FIELD(loudness, true_peak_dbtp), "dBTP"));
  fields.Add("Sample peak",
             Level(OPTIONAL_FIELD(loudness, sample_peak_dbfs), "dBFS"));
}

void AddDeclared(const v1::DeclaredLoudness& declared, absl::string_view label,
                 FieldList& fields) {
  const v1::Loudness& loudness = declared.loudness();
  std::vector<std::string> parts;
  if (loudness.has_integrated_lufs())
    parts.push_back(FormatLevel(loudness.integrated_lufs(), "LUFS"));
  if (loudness.has_dialogue_lufs())
    parts.push_back(FormatLevel(loudness.dialogue_lufs(), "LUFS dialogue"));
  if (loudness.has_true_peak_dbtp())
    parts.push_back(FormatLevel(loudness.true_peak_dbtp(), "dBTP"));
  if (loudness.has_sample_peak_dbfs())
    parts.push_back(FormatLevel(loudness.sample_peak_dbfs(), "dBFS"));
  if (parts.empty()) return;
  fields.Add(label, absl::StrCat(absl::StrJoin(parts, ", "), " (",
                                 declared.source(), ")"));
}

void AddFacts(const std::vector<Fact>& facts, FieldList& fields) {
  for (const Fact& fact : facts)
    fields.Add(fact.label, fact.text,
               fact.is_fault ? Style::kWarning : Style::kPlain);
}

void AddWarnings(const Sentences& warnings, FieldList& fields) {
  for (const std::string& warning : warnings) {
    fields.Add("Warning", warning, Style::kWarning);
  }
}

Sentences WithoutDialnormChange(const Sentences& warnings) {
  Sentences others;
  for (const std::string& warning : warnings) {
    if (!absl::StartsWith(warning, "dialnorm changes from "))
      *others.Add() = warning;
  }
  return others;
}

std::string SeriesTable(
    const google::protobuf::RepeatedPtrField<v1::Reading>& series) {
  Table table({{"Time", "", 10},
               {"Momentary", "LUFS"},
               {"Short-term", "LUFS"},
               {"True peak", "dBTP"}});
  std::string text = series.empty() ? "" : "\n";
  for (const v1::Reading& reading : series) {
    text +=
        table.Row({{FormatTime(reading.time_seconds())},
                   {FormatTenths(OPTIONAL_FIELD(reading, momentary_lufs))},
                   {FormatTenths(OPTIONAL_FIELD(reading, short_term_lufs))},
                   {FormatTenths(OPTIONAL_FIELD(reading, true_peak_dbtp))}});
  }
  return text;
}

std::string Remark(Style style, absl::string_view kind,
                   absl::string_view text) {
  return absl::StrCat("    ", Styled(style, absl::StrCat(kind, ":")), " ",
                      Printable(text), "\n");
}

std::string WarningRemarks(const Sentences& warnings) {
  std::string text;
  for (const std::string& warning : warnings) {
    text += Remark(Style::kWarning, "warning", warning);
  }
  return text;
}

std::string DescribeFigures(const v1::Loudness& loudness) {
  return absl::StrCat(
      FormatLevel(OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS"),
      loudness.has_dialogue_lufs()
          ? absl::StrCat(" (dialogue ", FormatTenths(loudness.dialogue_lufs()),
                         ")")
          : "",
      ", range ", FormatLevel(OPTIONAL_FIELD(loudness, range_lu), "LU"),
      ", peak ", FormatLevel(OPTIONAL_FIELD(loudness, true_peak_dbtp), "dBTP"));
}

std::string DescribeCuts(const v1::Limiting& limiting) {
  return absl::StrCat("by up to ", FormatTenths(limiting.max_reduction_db()),
                      " dB, for ", FormatTenths(limiting.seconds()), " s in ",
                      FormatCount(limiting.episode_count(), "place"));
}

void AddCuts(const char* name, const v1::Limiting& cuts, FieldList& fields) {
  constexpr int kShownEpisodes = 5;
  fields.Add(name, DescribeCuts(cuts));
  for (int i = 0; i < cuts.episodes_size() && i < kShownEpisodes; ++i) {
    const v1::Limiting::Episode& episode = cuts.episodes(i);
    fields.Add("", absl::StrCat(FormatTime(episode.start_seconds()), " to ",
                                FormatTime(episode.end_seconds()), "  ",
                                FormatGain(-episode.max_reduction_db())));
  }
  if (cuts.episodes_size() > kShownEpisodes)
    fields.Add("", "--json lists more");
}

}  // namespace loudmill::cli
