#include "codec/drc/selection.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "audio/channel_layout.h"
#include "codec/drc/band_split.h"
#include "codec/drc/coded_downmix.h"
#include "codec/drc/metadata.h"

namespace loudmill::drc {
namespace {

// One DRC set with one downmix, and what the metadata predicts of them.
struct Candidate {
  const DrcSet* set = nullptr;       // Null for no DRC.
  const Downmix* downmix = nullptr;  // Null for the base layout.
  uint16_t effects = kNoEffect;  // With those of the set that it depends on.
  std::optional<double> loudness_lufs = {};  // Before normalisation.
  double normalisation_db = 0;
  double peak_dbfs = 0;  // After normalisation.
  bool peak_is_stated = false;
  bool is_made_for_target = false;

  int set_id() const { return set != nullptr ? set->id : kNoDrcSetId; }
  int downmix_id() const {
    return downmix != nullptr ? downmix->id : kBaseLayoutId;
  }
};

Candidate Predict(const DrcMetadata& metadata, const DrcSet* set,
                  const Downmix* downmix, const ChannelLayout& layout,
                  std::optional<double> target_lufs);

// Whether `set` lists `downmix_id`.
bool Lists(const DrcSet& set, int downmix_id);

constexpr int kLowestTargetLufs = -63;

// The first figure that `pick` finds, trying pairs of set and downmix in order.
template <typename Pick>
std::optional<double> FirstStated(
    const LoudnessInfoSet& loudness,
    std::initializer_list<std::pair<int, int>> ids, const Pick& pick) {
  for (const auto& [set_id, downmix_id] : ids) {
    for (const LoudnessInfo& info : loudness.track) {
      if (info.drc_set_id != set_id || info.downmix_id != downmix_id ||
          info.eq_set_id != 0) {
        continue;
      }
      if (const std::optional<double> figure = pick(info)) return figure;
    }
  }
  return std::nullopt;
}

std::optional<double> StatedLoudness(const LoudnessInfoSet& loudness, int set,
                                     int downmix) {
  return FirstStated(loudness,
                     {{set, downmix},
                      {set, kAnyDownmixId},
                      {kAnyDrcSetId, downmix},
                      {kNoDrcSetId, downmix},
                      {kAnyDrcSetId, kAnyDownmixId},
                      {kNoDrcSetId, kAnyDownmixId},
                      {set, kBaseLayoutId},
                      {kAnyDrcSetId, kBaseLayoutId},
                      {kNoDrcSetId, kBaseLayoutId}},
                     [](const LoudnessInfo& info) {
                       const auto programme = info.Value(Method::kProgramme);
                       return programme ? programme
                                        : info.Value(Method::kAnchor);
                     });
}

std::optional<double> StatedPeak(const LoudnessInfoSet& loudness,
                                 const Candidate& candidate, int downmix) {
  const auto peak = FirstStated(
      loudness, {{candidate.set_id(), downmix}, {kAnyDrcSetId, downmix}},
      [](const LoudnessInfo& info) {
        return info.true_peak_dbtp ? info.true_peak_dbtp
                                   : info.sample_peak_dbfs;
      });
  const DrcSet* set = candidate.set;
  if (peak || set == nullptr) return peak;
  if (!Lists(*set, downmix) && !Lists(*set, kAnyDownmixId)) return std::nullopt;
  return set->limiter_peak_dbfs();
}

// The most by which a downmix can raise a peak.
double WorstRiseDb(const Downmix& downmix, const ChannelLayout& layout) {
  const MixMatrix matrix = CodedMatrix(downmix, layout);
  double most = 0;
  for (size_t row = 0; row < matrix.size(); row += layout.size()) {
    most = std::max(
        most, std::accumulate(&matrix[row], &matrix[row] + layout.size(), 0.0));
  }
  return most > 0 ? 20 * std::log10(most) : 0;
}

bool Lists(const DrcSet& set, int downmix_id) {
  return std::count(set.downmix_ids.begin(), set.downmix_ids.end(),
                    downmix_id) != 0;
}

Candidate Predict(const DrcMetadata& metadata, const DrcSet* set,
                  const Downmix* downmix, const ChannelLayout& layout,
                  std::optional<double> target_lufs) {
  Candidate result = {.set = set, .downmix = downmix};
  const LoudnessInfoSet& loudness = metadata.loudness;
  result.loudness_lufs =
      StatedLoudness(loudness, result.set_id(), result.downmix_id());
  if (target_lufs && result.loudness_lufs) {
    result.normalisation_db = *target_lufs - *result.loudness_lufs;
  }

  std::optional<double> peak =
      StatedPeak(loudness, result, result.downmix_id());
  result.peak_is_stated = peak.has_value();
  if (!peak && downmix != nullptr) {
    peak = StatedPeak(loudness, result, kBaseLayoutId).value_or(0) +
           WorstRiseDb(*downmix, layout);
  }
  result.peak_dbfs = peak.value_or(0) + result.normalisation_db;
  if (set == nullptr) return result;

  result.effects = set->effects;
  if (set->depends_on_id) {
    result.effects |= metadata.config.FindSet(*set->depends_on_id)->effects;
  }
  if (const std::optional<int> upper = set->target_upper_lufs) {
    const double target = target_lufs.value_or(*upper);
    result.is_made_for_target =
        target <= *upper &&
        target > set->target_lower_lufs.value_or(kLowestTargetLufs);
    // Such a set just reaches full scale at the top of its range.
    if (result.is_made_for_target && !result.peak_is_stated) {
      result.peak_dbfs = target - *upper;
    }
  }
  return result;
}

using Candidates = std::vector<Candidate>;

constexpr double kPeakLimitWithLimiterDbfs = 6;

// Keeps those that pass, unless none does. Returns whether any did.
template <typename Test>
bool Prefer(Candidates& candidates, const Test& passes) {
  if (std::none_of(candidates.begin(), candidates.end(), passes)) return false;
  std::erase_if(candidates, [&](const Candidate& c) { return !passes(c); });
  return true;
}

// Keeps those whose `cost` is within `margin` of the least.
template <typename Cost>
void PreferLeast(Candidates& candidates, const Cost& cost, double margin = 0) {
  double least = cost(candidates[0]);
  for (const Candidate& c : candidates)
    least = std::min<double>(least, cost(c));
  Prefer(candidates,
         [&](const Candidate& c) { return cost(c) <= least + margin; });
}

std::string OwnMissingFeature(const DrcMetadata& metadata, const DrcSet& set) {
  const Config& config = metadata.config;
  if (set.requires_eq) return "EQ";
  if (set.location != kInStreamLocation) return "gains outside the stream";
  const Coefficients* coefficients = config.FindCoefficients(set.location);
  const int coded_sets = coefficients != nullptr
                             ? static_cast<int>(coefficients->gain_sets.size())
                             : 0;
  for (const ChannelGroup& group : set.groups) {
    if (group.gain_set_index >= coded_sets) {
      return config.has_parametric_drc ? "parametric DRC"
                                       : "a missing gain set";
    }
  }
  if (NeedsSubbands(config, set) &&
      (!metadata.has_qmf || set.applies_to_downmix)) {
    return "sub-band gains where there is no QMF bank";
  }
  return "";
}

bool IsSelectable(const DrcMetadata& metadata, const DrcSet& set) {
  return set.effects != kNoEffect && set.effects != kFade &&
         !set.is_ducking() && !set.no_independent_use &&
         MissingFeature(metadata, set).empty();
}

Candidates ListCandidates(const DrcMetadata& metadata,
                          const DrcRequest& request,
                          const ChannelLayout& layout) {
  const Config& config = metadata.config;
  std::vector<const Downmix*> downmixes;
  for (const Downmix& downmix : config.downmixes) {
    if (downmix.target_channels == request.downmix_channels &&
        request.downmix_channels > 0 &&
        downmix.target_channels < std::ssize(layout)) {
      downmixes.push_back(&downmix);
    }
  }
  if (downmixes.empty()) downmixes.push_back(nullptr);

  Candidates candidates;
  for (const Downmix* downmix : downmixes) {
    candidates.push_back(
        Predict(metadata, nullptr, downmix, layout, request.target_lufs));
    const int downmix_id = candidates.back().downmix_id();
    if (!request.target_lufs && request.effect == kNoEffect) continue;
    for (const DrcSet& set : config.sets) {
      if (!IsSelectable(metadata, set) ||
          !(Lists(set, downmix_id) || Lists(set, kBaseLayoutId) ||
            Lists(set, kAnyDownmixId))) {
        continue;
      }
      const Candidate candidate =
          Predict(metadata, &set, downmix, layout, request.target_lufs);
      if (!set.target_upper_lufs || candidate.is_made_for_target ||
          candidate.peak_is_stated) {
        candidates.push_back(candidate);
      }
    }
  }
  return candidates;
}

// Keeps the candidates that do not clip; failing that, turns the best down.
void AvoidClipping(Candidates& candidates, double limit_dbfs) {
  if (Prefer(candidates,
             [&](const Candidate& c) {
               return c.peak_dbfs <= limit_dbfs ||
                      (c.is_made_for_target && !c.peak_is_stated);
             }) ||
      Prefer(candidates,
             [](const Candidate& c) { return c.is_made_for_target; })) {
    return;
  }
  PreferLeast(
      candidates, [](const Candidate& c) { return c.peak_dbfs; }, 1);
  for (Candidate& candidate : candidates) {
    candidate.normalisation_db -= candidate.peak_dbfs - limit_dbfs;
    candidate.peak_dbfs = limit_dbfs;
  }
}

void MatchEffect(Candidates& candidates, Effect wanted) {
  const auto prefer = [&](uint16_t effect) {
    return Prefer(candidates, [&](const Candidate& c) {
      return (c.effects & effect) != 0;
    });
  };
  if (wanted == kNoEffect) {
    Prefer(candidates, [](const Candidate& c) {
      return c.set == nullptr || (c.set->effects & kRequestableEffects) == 0;
    });
    return;
  }
  if (prefer(wanted) || wanted > kGeneral) return;
  // The fallbacks that Annex E recommends.
  const Effect closest = wanted == kLowLevel ? kNoisy : kNight;
  for (const Effect effect :
       {kGeneral, closest, kNight, kNoisy, kLimited, kLowLevel, kDialogue}) {
    if (prefer(effect)) return;
  }
}

void BreakTies(Candidates& candidates) {
  if (Prefer(candidates, [](const Candidate& c) { return c.peak_dbfs <= 0; })) {
    Prefer(candidates, [](const Candidate& c) {
      return c.downmix != nullptr &&
             (c.set == nullptr || Lists(*c.set, c.downmix->id));
    });
    PreferLeast(candidates, [](const Candidate& c) {
      return std::popcount<uint16_t>(c.effects & kRequestableEffects &
                                     ~kGeneral);
    });
    if (!Prefer(candidates,
                [](const Candidate& c) { return !c.is_made_for_target; })) {
      PreferLeast(candidates,
                  [](const Candidate& c) { return *c.set->target_upper_lufs; });
    }
    PreferLeast(candidates, [](const Candidate& c) { return -c.peak_dbfs; });
  } else {
    PreferLeast(candidates, [](const Candidate& c) { return c.peak_dbfs; });
  }
  PreferLeast(candidates, [](const Candidate& c) { return -c.set_id(); });
}

// The set that a player adds unasked: ducking if there is any, else fading.
const DrcSet* AutomaticSet(const DrcMetadata& metadata, int downmix_id) {
  const std::vector<DrcSet>& sets = metadata.config.sets;
  const std::array<std::pair<uint16_t, int>, 3> choices = {
      {{kDuckingEffects, downmix_id},
       {kDuckingEffects, kBaseLayoutId},
       {kFade, kAnyDownmixId}}};
  for (const auto& [effects, listed_id] : choices) {
    for (auto set = sets.rbegin(); set != sets.rend(); ++set) {
      if ((set->effects & effects) != 0 && Lists(*set, listed_id) &&
          MissingFeature(metadata, *set).empty()) {
        return &*set;
      }
    }
  }
  return nullptr;
}

void AddSet(const Config& config, const DrcSet* set, Selection& selection) {
  if (set == nullptr ||
      std::count(selection.sets.begin(), selection.sets.end(), set) != 0) {
    return;
  }
  if (set->depends_on_id) {
    AddSet(config, config.FindSet(*set->depends_on_id), selection);
  }
  selection.sets.push_back(set);
}

absl::Status Unmet(absl::string_view wish, const DrcMetadata& metadata) {
  return absl::FailedPreconditionError(absl::StrCat(
      "the stream cannot give ", wish, ": ", DescribeOffer(metadata)));
}

absl::StatusOr<Selection> SelectExactly(const DrcMetadata& metadata, int set_id,
                                        int downmix_id) {
  const Config& config = metadata.config;
  const DrcSet* set = set_id != kNoDrcSetId ? config.FindSet(set_id) : nullptr;
  Selection selection;
  if (downmix_id != kBaseLayoutId)
    selection.downmix = config.FindDownmix(downmix_id);
  if ((set_id != kNoDrcSetId &&
       (set == nullptr || !MissingFeature(metadata, *set).empty())) ||
      (downmix_id != kBaseLayoutId && selection.downmix == nullptr)) {
    return Unmet(absl::StrCat("DRC set ", set_id, " with downmix ", downmix_id),
                 metadata);
  }
  AddSet(config, set, selection);
  return selection;
}

}  // namespace

bool NeedsSubbands(const Config& config, const DrcSet& set) {
  return std::any_of(
      set.groups.begin(), set.groups.end(), [&](const ChannelGroup& group) {
        const GainSet& gains = config.FindCoefficients(set.location)
                                   ->gain_sets[group.gain_set_index];
        return gains.bands.size() >
               (gains.has_crossovers ? kMostCrossoverBands : 1);
      });
}

std::string MissingFeature(const DrcMetadata& metadata, const DrcSet& set) {
  std::string missing = OwnMissingFeature(metadata, set);
  if (!missing.empty() || !set.depends_on_id) return missing;
  const DrcSet* base = metadata.config.FindSet(*set.depends_on_id);
  if (base == nullptr || base->depends_on_id) return "a valid set to depend on";
  return OwnMissingFeature(metadata, *base);
}

std::string DescribeOffer(const DrcMetadata& metadata) {
  const auto loudness_lufs =
      Predict(metadata, nullptr, nullptr, {}, std::nullopt).loudness_lufs;
  std::vector<std::string> sets;
  for (const DrcSet& set : metadata.config.sets) {
    const std::string missing = MissingFeature(metadata, set);
    sets.push_back(absl::StrCat(
        absl::StrJoin(EffectNames(set.effects), "+"), " (set ", set.id,
        set.no_independent_use ? ", only with another" : "",
        missing.empty() ? "" : ", which needs ", missing, ")"));
  }
  return absl::StrCat(
      loudness_lufs ? absl::StrFormat("it declares %.2f LUFS", *loudness_lufs)
                    : "it declares no loudness",
      sets.empty() ? " and has no DRC sets" : " and offers ",
      absl::StrJoin(sets, ", "));
}

absl::StatusOr<Selection> Select(const DrcMetadata& metadata,
                                 const DrcRequest& request,
                                 const ChannelLayout& layout) {
  if (request.exact_set_id) {
    return SelectExactly(metadata, *request.exact_set_id,
                         request.exact_downmix_id);
  }
  const Config& config = metadata.config;
  const std::string effect = absl::StrJoin(EffectNames(request.effect), "");
  Candidates candidates = ListCandidates(metadata, request, layout);
  if (request.effect != kNoEffect &&
      std::none_of(
          config.sets.begin(), config.sets.end(), [&](const DrcSet& set) {
            return IsSelectable(metadata, set) &&
                   (Predict(metadata, &set, nullptr, layout, std::nullopt)
                        .effects &
                    request.effect) != 0;
          })) {
    return Unmet(absl::StrCat("the DRC effect '", effect, "'"), metadata);
  }
  if (request.target_lufs && !Prefer(candidates, [](const Candidate& c) {
        return c.loudness_lufs.has_value();
      })) {
    return Unmet("a target loudness", metadata);
  }

  const bool drc_is_on = request.target_lufs || request.effect != kNoEffect;
  if (drc_is_on) {
    AvoidClipping(candidates,
                  request.has_limiter ? kPeakLimitWithLimiterDbfs : 0);
    MatchEffect(candidates, request.effect);
    BreakTies(candidates);
  }
  const Candidate& chosen = candidates[0];

  Selection selection;
  selection.downmix = chosen.downmix;
  selection.normalisation_db = chosen.normalisation_db;
  if (drc_is_on) {
    AddSet(config, AutomaticSet(metadata, chosen.downmix_id()), selection);
  }
  AddSet(config, chosen.set, selection);
  if ((chosen.effects & request.effect) != request.effect) {
    selection.warnings.push_back(absl::StrCat(
        "no '", effect,
        "' DRC set suits this loudness and layout, so a player uses ",
        chosen.set != nullptr ? absl::StrCat("set ", chosen.set->id) : "none"));
  }
  const double wanted_db =
      request.target_lufs ? *request.target_lufs - *chosen.loudness_lufs : 0;
  if (chosen.normalisation_db < wanted_db) {
    selection.warnings.push_back(absl::StrFormat(
        "a player turns this down by %.1f dB, as its peaks could pass full "
        "scale%s",
        wanted_db - chosen.normalisation_db,
        request.has_limiter ? "" : "; a limiter allows 6 dB more"));
  }
  return selection;
}

}  // namespace loudmill::drc
