#include "cli/commands/figures.h"

#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "cli/output/text.h"
#include "cli/output/units.h"

namespace loudmill::cli {
namespace {

std::string DescribeChannels(const v1::Audio& audio) {
  const std::string names = absl::StrJoin(audio.channels(), " ");
  if (audio.channels_size() == 1) return "mono";
  if (names == "L R") return "stereo";
  return absl::StrCat(audio.channels_size(), " channels (", names, ")");
}

// Padded so that decimal points line up.
std::string Level(std::optional<double> value, absl::string_view unit) {
  return absl::StrCat(AlignRight(FormatTenths(value), 5), value ? " " : "",
                      value ? unit : "");
}

}  // namespace

std::string Heading(absl::string_view name) {
  return Styled(Style::kBold, Printable(name)) + "\n";
}

std::string DescribeAudio(const v1::Audio& audio) {
  std::vector<std::string> parts = {audio.codec()};
  if (audio.sample_rate() != 0)
    parts.push_back(FormatRate(audio.sample_rate()));
  if (audio.has_bits_per_sample()) {
    parts.push_back(absl::StrCat(audio.bits_per_sample(), "-bit"));
  }
  if (!audio.channels().empty()) parts.push_back(DescribeChannels(audio));
  if (audio.has_duration_seconds()) {
    parts.push_back(FormatTime(audio.duration_seconds()));
  }
  return absl::StrJoin(parts, ", ");
}

void AddLoudness(const v1::Loudness& loudness, FieldList& fields) {
  fields.Add("Integrated",
             Level(OPTIONAL_FIELD(loudness, integrated_lufs), "LUFS"),
             Style::kBold);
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

void AddWarnings(const Sentences& warnings, FieldList& fields) {
  for (const std::string& warning : warnings) {
    fields.Add("Warning", warning, Style::kWarning);
  }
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

}  // namespace loudmill::cli
