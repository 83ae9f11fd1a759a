#include "codec/drc/selection.h"

#include <algorithm>
#include <array>
#include <bit>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "codec/drc/band_split.h"
#include "codec/drc/candidate.h"

namespace loudmill::drc {
namespace {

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
