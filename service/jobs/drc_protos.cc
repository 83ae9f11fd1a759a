#include "service/jobs/drc_protos.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "codec/drc/coded_downmix.h"
#include "codec/drc/selection.h"

namespace loudmill {
namespace {

v1::DrcLoudness ToProto(const drc::LoudnessInfo& info) {
  using Proto = v1::DrcLoudness;
  using enum drc::Method;
  Proto proto;
  proto.set_drc_set_id(info.drc_set_id);
  proto.set_downmix_id(info.downmix_id);
  proto.set_eq_set_id(info.eq_set_id);
  for (const auto& [set, value] :
       {std::pair(&Proto::set_programme_lufs, info.Value(kProgramme)),
        {&Proto::set_anchor_lufs, info.Value(kAnchor)},
        {&Proto::set_range_lu, info.Value(kRange)},
        {&Proto::set_range_high_lufs, info.Value(kRangeHigh)},
        {&Proto::set_max_momentary_lufs, info.Value(kMaxMomentary)},
        {&Proto::set_max_short_term_lufs, info.Value(kMaxShortTerm)},
        {&Proto::set_mixing_level_db_spl, info.Value(kMixingLevel)},
        {&Proto::set_true_peak_dbtp, info.true_peak_dbtp},
        {&Proto::set_sample_peak_dbfs, info.sample_peak_dbfs}}) {
    if (value) (proto.*set)(*value);
  }
  return proto;
}

size_t MostBands(const drc::Config& config, const drc::DrcSet& set) {
  const drc::Coefficients* coefficients = config.FindCoefficients(set.location);
  size_t bands = 1;
  for (const drc::ChannelGroup& group : set.groups) {
    const size_t index = group.gain_set_index;
    if (coefficients != nullptr && index < coefficients->gain_sets.size()) {
      bands = std::max(bands, coefficients->gain_sets[index].bands.size());
    }
  }
  return bands;
}

v1::DrcSet ToProto(const DrcMetadata& metadata, const drc::DrcSet& set) {
  v1::DrcSet proto;
  proto.set_id(set.id);
  for (const std::string& name : drc::EffectNames(set.effects))
    proto.add_effects(name);
  for (const int id : set.downmix_ids) proto.add_downmix_ids(id);
  if (set.target_lower_lufs)
    proto.set_target_lower_lufs(*set.target_lower_lufs);
  if (set.target_upper_lufs)
    proto.set_target_upper_lufs(*set.target_upper_lufs);
  if (set.limiter_peak_code)
    proto.set_limiter_peak_dbfs(*set.limiter_peak_dbfs());
  if (set.depends_on_id) proto.set_depends_on_id(*set.depends_on_id);
  proto.set_no_independent_use(set.no_independent_use);
  proto.set_bands(MostBands(metadata.config, set));
  proto.set_channel_groups(set.groups.size());
  proto.set_unsupported(drc::MissingFeature(metadata, set));
  return proto;
}

}  // namespace

v1::DrcMetadata ToProto(const DrcMetadata& metadata,
                        const ChannelLayout& layout) {
  v1::DrcMetadata proto;
  for (const auto& info : metadata.loudness.track)
    *proto.add_loudness() = ToProto(info);
  for (const auto& info : metadata.loudness.album)
    *proto.add_album_loudness() = ToProto(info);
  for (const auto& set : metadata.config.sets)
    *proto.add_sets() = ToProto(metadata, set);
  for (const drc::Downmix& downmix : metadata.config.downmixes) {
    v1::DrcDownmix& added = *proto.add_downmixes();
    added.set_id(downmix.id);
    added.set_channel_count(downmix.target_channels);
    for (const double gain : drc::CodedMatrix(downmix, layout)) {
      added.add_coefficients(std::round(gain * 1e4) / 1e4);
    }
  }
  return proto;
}

}  // namespace loudmill
