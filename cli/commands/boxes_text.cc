#include "cli/commands/boxes_text.h"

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

}  // namespace loudmill::cli
