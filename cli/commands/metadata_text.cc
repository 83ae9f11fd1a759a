#include "cli/commands/metadata_text.h"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

// To a hundredth, which shows a box's quarter steps exactly.
std::string Words(absl::string_view name, double value,
                  absl::string_view unit) {
  return absl::StrFormat("%s %.2f %s", name, value, unit);
}

std::string Words(const v1::BoxMeasurement& item) {
  using Measurement = v1::BoxMeasurement;
  const double value = item.value();
  switch (item.method()) {
    case Measurement::METHOD_UNSPECIFIED:
      return Words("loudness", value, "LUFS");
    case Measurement::PROGRAMME_LOUDNESS:
      return Words("programme", value, "LUFS");
    case Measurement::ANCHOR_LOUDNESS:
      return Words("anchor", value, "LUFS");
    case Measurement::RANGE_HIGH:
      return Words("top of range", value, "LUFS");
    case Measurement::MAX_MOMENTARY:
      return Words("max M", value, "LUFS");
    case Measurement::MAX_SHORT_TERM:
      return Words("max S", value, "LUFS");
    case Measurement::LOUDNESS_RANGE:
      return Words("range", value, "LU");
    case Measurement::MIXING_LEVEL:
      return absl::StrCat("mixed at ", value, " dB SPL");
    case Measurement::ROOM_TYPE:
      return value == 1 ? "large room" : value == 2 ? "small room" : "any room";
    case Measurement::SHORT_TERM:
      return Words("short-term", value, "LUFS");
    default:
      return absl::StrCat("unknown method ", static_cast<int>(item.method()));
  }
}

// "after DRC set 2, downmix 1:"; empty for the plain signal.
std::string SignalWords(const v1::LoudnessEntry& entry) {
  std::vector<std::string> steps;
  const auto add = [&](absl::string_view step, uint32_t id, uint32_t any) {
    if (id == 0) return;
    steps.push_back(id == any ? absl::StrCat("any ", step)
                              : absl::StrCat(step, " ", id));
  };
  add("DRC set", entry.drc_set_id(), 63);
  add("downmix", entry.downmix_id(), 127);
  add("EQ set", entry.eq_set_id(), 63);
  if (steps.empty()) return "";
  return absl::StrCat("after ", absl::StrJoin(steps, ", "), ":");
}

// Three values a line.
void AddEntry(const v1::LoudnessEntry& entry, std::string label,
              FieldList& fields) {
  constexpr size_t kValuesPerLine = 3;
  std::vector<std::string> values;
  for (const auto& item : entry.measurements()) values.push_back(Words(item));
  if (entry.has_true_peak_dbtp()) {
    values.push_back(Words("true peak", entry.true_peak_dbtp(), "dBTP"));
  }
  if (entry.has_sample_peak_dbfs()) {
    values.push_back(Words("sample peak", entry.sample_peak_dbfs(), "dBFS"));
  }
  if (values.empty()) values.emplace_back("no values");
  if (const std::string signal = SignalWords(entry); !signal.empty()) {
    fields.Add(std::exchange(label, ""), signal);
  }
  for (size_t i = 0; i < values.size(); i += kValuesPerLine) {
    const size_t end = std::min(i + kValuesPerLine, values.size());
    fields.Add(std::exchange(label, ""),
               absl::StrJoin(values.data() + i, values.data() + end, ", "));
  }
}

std::string Words(const v1::BoxLayout& layout) {
  std::vector<std::string> parts;
  if (layout.defined_layout() != 0) {
    parts.push_back(absl::StrCat("layout ", layout.defined_layout()));
  }
  if (!layout.channels().empty()) {
    parts.push_back(absl::StrJoin(layout.channels(), " "));
  }
  if (layout.object_count() != 0) {
    parts.push_back(FormatCount(layout.object_count(), "object"));
  }
  return absl::StrJoin(parts, ", ");
}

std::string Words(const v1::BoxDownmix& downmix) {
  return absl::StrCat(
      "downmix ", downmix.id(), " to ",
      FormatCount(downmix.channel_count(), "channel"),
      downmix.coefficients().empty()
          ? ", as the stream says"
          : ", gains " + absl::StrJoin(downmix.coefficients(), " "));
}

std::string Words(const v1::BoxDrcCoefficients& coefficients) {
  return absl::StrCat(
      "location ", coefficients.location(), ", ",
      coefficients.has_characteristic()
          ? absl::StrCat("characteristic ", coefficients.characteristic())
          : FormatCount(coefficients.gain_sets_size(), "gain set"));
}

std::string Words(const v1::BoxDrcSet& set) {
  std::string words = absl::StrCat(
      "DRC set ", set.id(), ": ",
      set.effects().empty() ? "no effect" : absl::StrJoin(set.effects(), ", "));
  if (set.has_target_upper_lufs()) {
    absl::StrAppend(&words, "; for ", set.target_lower_lufs(), " to ",
                    set.target_upper_lufs(), " LUFS");
  }
  if (set.has_depends_on_id()) {
    absl::StrAppend(&words, "; with set ", set.depends_on_id());
  }
  return words;
}

constexpr uint32_t kAnyDrcSet = 63;
constexpr uint32_t kAnyDownmix = 127;

std::string DownmixName(uint32_t id) {
  if (id == 0) return "the base layout";
  return id == kAnyDownmix ? "any downmix" : absl::StrCat("downmix ", id);
}

// "after DRC set 1 and downmix 2: ", or nothing for the plain signal.
std::string Condition(const v1::DrcLoudness& loudness) {
  std::vector<std::string> steps;
  if (const uint32_t id = loudness.drc_set_id(); id != 0) {
    steps.push_back(id == kAnyDrcSet ? "any DRC set"
                                     : absl::StrCat("DRC set ", id));
  }
  if (loudness.downmix_id() != 0)
    steps.push_back(DownmixName(loudness.downmix_id()));
  if (loudness.eq_set_id() != 0)
    steps.push_back(absl::StrCat("EQ set ", loudness.eq_set_id()));
  return steps.empty()
             ? ""
             : absl::StrCat("after ", absl::StrJoin(steps, " and "), ": ");
}

std::string Describe(const v1::DrcLoudness& loudness) {
  std::vector<std::string> parts;
  const auto add = [&](absl::string_view name, std::optional<double> value,
                       absl::string_view unit) {
    if (value)
      parts.push_back(absl::StrCat(name, " ", FormatLevel(value, unit)));
  };
  add("programme", OPTIONAL_FIELD(loudness, programme_lufs), "LUFS");
  add("anchor", OPTIONAL_FIELD(loudness, anchor_lufs), "LUFS");
  add("range", OPTIONAL_FIELD(loudness, range_lu), "LU");
  add("top of range", OPTIONAL_FIELD(loudness, range_high_lufs), "LUFS");
  add("max momentary", OPTIONAL_FIELD(loudness, max_momentary_lufs), "LUFS");
  add("max short-term", OPTIONAL_FIELD(loudness, max_short_term_lufs), "LUFS");
  add("true peak", OPTIONAL_FIELD(loudness, true_peak_dbtp), "dBTP");
  add("sample peak", OPTIONAL_FIELD(loudness, sample_peak_dbfs), "dBFS");
  add("mixed at", OPTIONAL_FIELD(loudness, mixing_level_db_spl), "dB SPL");
  return Condition(loudness) +
         (parts.empty() ? "no figures" : absl::StrJoin(parts, ", "));
}

std::string TargetRange(const v1::DrcSet& set) {
  std::string text = "for targets";
  if (set.has_target_lower_lufs())
    absl::StrAppend(&text, " above ", set.target_lower_lufs());
  if (set.has_target_upper_lufs())
    absl::StrAppend(&text, " up to ", set.target_upper_lufs());
  return text + " LUFS";
}

std::string Describe(const v1::DrcSet& set) {
  std::vector<std::string> parts = {set.effects().empty()
                                        ? "no stated effect"
                                        : absl::StrJoin(set.effects(), ", ")};
  if (set.has_target_lower_lufs() || set.has_target_upper_lufs())
    parts.push_back(TargetRange(set));
  std::vector<std::string> downmixes;
  for (const uint32_t id : set.downmix_ids())
    downmixes.push_back(DownmixName(id));
  if (!downmixes.empty())
    parts.push_back("on " + absl::StrJoin(downmixes, " or "));
  if (set.bands() > 1) parts.push_back(FormatCount(set.bands(), "band"));
  if (set.channel_groups() > 1)
    parts.push_back(FormatCount(set.channel_groups(), "channel group"));
  if (set.has_limiter_peak_dbfs())
    parts.push_back("limited to " +
                    FormatLevel(set.limiter_peak_dbfs(), "dBFS"));
  if (set.has_depends_on_id())
    parts.push_back(absl::StrCat("applied with set ", set.depends_on_id()));
  if (set.no_independent_use()) parts.push_back("never on its own");
  if (!set.unsupported().empty())
    parts.push_back("never selected, as it needs " + set.unsupported());
  return absl::StrJoin(parts, "; ");
}

}  // namespace

void AddBoxes(const v1::Boxes& boxes, absl::string_view indent,
              FieldList& fields) {
  const auto label = [&](absl::string_view type) {
    return absl::StrCat(indent, "Box ", type);
  };
  for (const v1::LoudnessEntry& entry : boxes.track_loudness()) {
    AddEntry(entry, label(entry.draft() ? "linf/loud" : "tlou"), fields);
  }
  for (const v1::LoudnessEntry& entry : boxes.album_loudness()) {
    AddEntry(entry, label(entry.draft() ? "linf/alou" : "alou"), fields);
  }
  if (boxes.has_layout()) fields.Add(label("chnl"), Words(boxes.layout()));
  for (const v1::BoxDownmix& downmix : boxes.downmixes()) {
    fields.Add(label("dmix"), Words(downmix));
  }
  for (const v1::BoxDrcCoefficients& item : boxes.drc_coefficients()) {
    fields.Add(label(item.box()), Words(item));
  }
  for (const v1::BoxDrcSet& set : boxes.drc_sets()) {
    fields.Add(label(set.box()), Words(set));
  }
  if (!boxes.udex().empty()) {
    fields.Add(label("udex"), FormatCount(boxes.udex().size(), "byte"));
  }
  if (boxes.fragment_count() == 0) return;
  fields.Add(absl::StrCat(indent, "Fragments"),
             absl::StrCat(boxes.fragment_count(), " with a loudness box"));
  if (boxes.fragments().empty()) return;
  const v1::FragmentLoudness& last = *boxes.fragments().rbegin();
  for (const v1::LoudnessEntry& entry : last.track_loudness()) {
    AddEntry(entry,
             absl::StrCat(indent, "  At ", FormatTime(last.end_seconds())),
             fields);
  }
}

void AddDrc(const v1::DrcMetadata& drc, FieldList& fields) {
  for (const v1::DrcLoudness& loudness : drc.loudness()) {
    fields.Add("  Declared loudness", Describe(loudness));
  }
  for (const v1::DrcLoudness& loudness : drc.album_loudness()) {
    fields.Add("  Album loudness", Describe(loudness));
  }
  for (const v1::DrcSet& set : drc.sets()) {
    fields.Add(absl::StrCat("  DRC set ", set.id()), Describe(set));
  }
  for (const v1::DrcDownmix& downmix : drc.downmixes()) {
    fields.Add(
        absl::StrCat("  Downmix ", downmix.id()),
        absl::StrCat("to ", FormatCount(downmix.channel_count(), "channel"),
                     downmix.coefficients().empty() ? ", by the player's"
                                                    : ", by its own",
                     " coefficients"));
  }
}

}  // namespace loudmill::cli
