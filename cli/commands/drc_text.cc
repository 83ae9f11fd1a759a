#include "cli/commands/drc_text.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "report/units.h"

namespace loudmill::cli {
namespace {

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
