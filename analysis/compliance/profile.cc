#include "analysis/compliance/profile.h"

#include <algorithm>
#include <initializer_list>
#include <utility>
#include <variant>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "analysis/compliance/settings.h"
#include "audio/status.h"

namespace loudmill {
namespace {

struct ProfileFile {
  absl::string_view name;
  absl::string_view text;
};

constexpr ProfileFile kBuiltInFiles[] = {
#include "analysis/compliance/profiles.inc"
};

struct Key {
  absl::string_view name;
  std::variant<std::string Profile::*, double Profile::*,
               std::optional<double> Profile::*, bool Profile::*,
               Basis Profile::*, std::optional<Basis> Profile::*>
      field;
  double lowest = 0;
  double highest = 0;
};

constexpr double kMostToleranceLu = 70;
constexpr Key kKeys[] = {
    {"name", &Profile::name},
    {"title", &Profile::title},
    {"source", &Profile::source},
    {"basis", &Profile::basis},
    {"min_dialogue_percent", &Profile::min_dialogue_percent, 0, 100},
    {"dialogue_relative_gate", &Profile::dialogue_relative_gate},
    {"target_lufs", &Profile::target_lufs, -70, 0},
    {"fallback_target_lufs", &Profile::fallback_target_lufs, -70, 0},
    {"target_follows_dialnorm", &Profile::target_follows_dialnorm},
    {"tolerance_lu", &Profile::tolerance_above_lu, 0, kMostToleranceLu},
    {"tolerance_lu", &Profile::tolerance_below_lu, 0, kMostToleranceLu},
    {"tolerance_above_lu", &Profile::tolerance_above_lu, 0, kMostToleranceLu},
    {"tolerance_below_lu", &Profile::tolerance_below_lu, 0, kMostToleranceLu},
    {"max_true_peak_dbtp", &Profile::max_true_peak_dbtp, -70, 20},
    {"max_true_peak_above_target_dbtp",
     &Profile::max_true_peak_above_target_dbtp, -70, 20},
    {"max_short_term_lufs", &Profile::max_short_term_lufs, -70, 10},
    {"short_term_tolerance_lu", &Profile::short_term_tolerance_lu, 0, 70},
    {"max_above_dialogue_lu", &Profile::max_above_dialogue_lu, -20, 70},
    {"max_momentary_lufs", &Profile::max_momentary_lufs, -70, 10},
    {"max_range_lu", &Profile::max_range_lu, 0, 70},
    {"programme_basis", &Profile::programme_basis},
    {"max_above_programme_lu", &Profile::max_above_programme_lu, -20, 20},
    {"break_margin_lu", &Profile::break_margin_lu, -20, 20},
    {"max_silence_seconds", &Profile::max_silence_seconds, 0.1, 100'000},
    {"max_metadata_error_lu", &Profile::max_metadata_error_lu, 0, 70},
    {"alarm_window_seconds", &Profile::alarm_window_seconds, 1, 600},
    {"alarm_tolerance_lu", &Profile::alarm_tolerance_lu, 0, 70},
    {"alarm_margin_lu", &Profile::alarm_margin_lu, 0, 70},
    {"alarm_loud_seconds", &Profile::alarm_loud_seconds, 0, 86400},
    {"alarm_quiet_seconds", &Profile::alarm_quiet_seconds, 0, 86400},
    {"alarm_drift_seconds", &Profile::alarm_drift_seconds, 0, 86400},
    {"alarm_silence_seconds", &Profile::alarm_silence_seconds, 0, 86400},
    {"alarm_fault_seconds", &Profile::alarm_fault_seconds, 0, 86400},
    {"alarm_signal_seconds", &Profile::alarm_signal_seconds, 0.5, 600},
    {"alarm_clear_seconds", &Profile::alarm_clear_seconds, 0, 86400},
};

template <typename Value, typename Field>
absl::Status Choose(
    absl::string_view text,
    std::initializer_list<std::pair<absl::string_view, Value>> words,
    Field& field) {
  const std::string word = absl::StrReplaceAll(text, {{" ", "-"}, {"_", "-"}});
  std::vector<absl::string_view> known;
  for (const auto& [name, value] : words) {
    if (absl::EqualsIgnoreCase(word, name)) {
      field = value;
      return absl::OkStatus();
    }
    known.push_back(name);
  }
  return absl::InvalidArgumentError(
      absl::StrCat("'", text, "' is none of ", absl::StrJoin(known, ", ")));
}

// Reads a value into a field, by the field's type.
struct Assign {
  absl::Status operator()(std::string Profile::*field) const {
    profile.*field = std::string(text);
    return absl::OkStatus();
  }
  absl::Status operator()(double Profile::*field) const {
    ASSIGN_OR_RETURN(profile.*field,
                     ParseNumber(text, key.lowest, key.highest));
    return absl::OkStatus();
  }
  absl::Status operator()(std::optional<double> Profile::*field) const {
    (profile.*field).reset();
    if (absl::EqualsIgnoreCase(text, "none")) return absl::OkStatus();
    ASSIGN_OR_RETURN(profile.*field,
                     ParseNumber(text, key.lowest, key.highest));
    return absl::OkStatus();
  }
  absl::Status operator()(bool Profile::*field) const {
    return Choose<bool>(
        text, {{"yes", true}, {"no", false}, {"true", true}, {"false", false}},
        profile.*field);
  }
  template <typename SomeBasis>
  absl::Status operator()(SomeBasis Profile::*field) const {
    return Choose<Basis>(
        text, {{"full-mix", Basis::kFullMix}, {"dialogue", Basis::kDialogue}},
        profile.*field);
  }

  const Key& key;
  absl::string_view text;
  Profile& profile;
};

absl::Status Apply(const Setting& setting, Profile& profile) {
  for (size_t rule = 0; rule < kAdjustableRules; ++rule) {
    if (setting.key != absl::StrCat("on_", kRuleNames[rule])) continue;
    return Choose<Severity>(setting.value,
                            {{"fail", Severity::kFailure},
                             {"warn", Severity::kWarning},
                             {"ignore", Severity::kIgnored}},
                            profile.severities[rule]);
  }
  if (setting.key == "on_damage") {
    return absl::InvalidArgumentError("damaged audio always fails");
  }
  bool known = false;
  for (const Key& key : kKeys) {
    if (key.name != setting.key) continue;
    RETURN_IF_ERROR(std::visit(Assign{key, setting.value, profile}, key.field));
    known = true;
  }
  if (known) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "there is no such setting; docs/compliance.md lists them");
}

// Removes the setting of `key`, if there is one.
std::optional<Setting> Take(std::vector<Setting>& settings,
                            absl::string_view key) {
  const auto found =
      std::find_if(settings.begin(), settings.end(),
                   [&](const Setting& setting) { return setting.key == key; });
  if (found == settings.end()) return std::nullopt;
  Setting taken = std::move(*found);
  settings.erase(found);
  return taken;
}

absl::Status AtSetting(const Setting& setting, const absl::Status& status) {
  return At(absl::StrCat("line ", setting.line, ": ", setting.key), status);
}

absl::string_view Stem(absl::string_view file_name) {
  file_name.remove_prefix(file_name.find_last_of("/\\") + 1);
  const size_t dot = file_name.rfind('.');
  return dot == 0 ? file_name : file_name.substr(0, dot);
}

}  // namespace

// NOLINTNEXTLINE(misc-no-recursion): no built-in profile is based on another.
absl::StatusOr<Profile> ParseProfile(absl::string_view text,
                                     absl::string_view file_name) {
  ASSIGN_OR_RETURN(std::vector<Setting> settings, ParseSettings(text));
  Profile profile;
  const std::optional<Setting> base = Take(settings, "based_on");
  if (base) {
    absl::StatusOr<Profile> built_in = BuiltInProfile(base->value);
    RETURN_IF_ERROR(AtSetting(*base, built_in.status()));
    profile = *std::move(built_in);
    profile.title.clear();
  }
  profile.name = std::string(Stem(file_name));
  profile.text = std::string(text);
  // A one-sided tolerance wins over it, wherever each stands.
  if (std::optional<Setting> both = Take(settings, "tolerance_lu")) {
    settings.insert(settings.begin(), *std::move(both));
  }
  // A tolerance is inherited only with the limit that it belongs to.
  if (std::ranges::count(settings, "max_short_term_lufs", &Setting::key) != 0) {
    profile.short_term_tolerance_lu = 0;
  }
  bool has_target = false;
  bool has_tolerance = false;
  for (const Setting& setting : settings) {
    RETURN_IF_ERROR(AtSetting(setting, Apply(setting, profile)));
    has_target |= setting.key == "target_lufs";
    has_tolerance |= absl::StartsWith(setting.key, "tolerance_");
  }
  if (!base && !(has_target && has_tolerance)) {
    return absl::InvalidArgumentError(
        "a profile needs target_lufs and tolerance_lu, or based_on");
  }
  if (profile.name.empty()) profile.name = "custom";
  if (profile.title.empty()) profile.title = profile.name;
  return profile;
}

// NOLINTNEXTLINE(misc-no-recursion): as above.
absl::StatusOr<Profile> BuiltInProfile(absl::string_view name) {
  for (const ProfileFile& file : kBuiltInFiles) {
    if (absl::EqualsIgnoreCase(file.name, name)) {
      return ParseProfile(file.text, file.name);
    }
  }
  return absl::InvalidArgumentError(
      absl::StrCat("no profile is called '", name, "'; there are ",
                   absl::StrJoin(BuiltInProfileNames(), ", ")));
}

std::vector<std::string> BuiltInProfileNames() {
  std::vector<std::string> names;
  for (const ProfileFile& file : kBuiltInFiles) names.emplace_back(file.name);
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace loudmill
