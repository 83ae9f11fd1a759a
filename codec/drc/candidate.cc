#include "codec/drc/candidate.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "codec/drc/coded_downmix.h"

namespace loudmill::drc {
namespace {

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

}  // namespace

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

}  // namespace loudmill::drc
