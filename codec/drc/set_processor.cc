#include "codec/drc/set_processor.h"

#include <algorithm>
#include <iterator>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "codec/dsp/multiply_add.h"

namespace loudmill::drc {
namespace {

// The crossovers that other groups have and `own` lacks. Their phase is added
// to it, so that all channels keep the same.
std::vector<int> MissingCrossovers(const Coefficients& coefficients,
                                   const DrcSet& set, std::vector<int> own) {
  std::vector<int> missing;
  for (const ChannelGroup& group : set.groups) {
    std::vector<int> other =
        Crossovers(coefficients.gain_sets[group.gain_set_index]);
    std::sort(other.begin(), other.end());
    std::sort(own.begin(), own.end());
    std::vector<int> added;
    std::set_difference(other.begin(), other.end(), own.begin(), own.end(),
                        std::back_inserter(added));
    own.insert(own.end(), added.begin(), added.end());
    missing.insert(missing.end(), added.begin(), added.end());
  }
  return missing;
}

}  // namespace

absl::StatusOr<SetProcessor> SetProcessor::Create(
    const Coefficients& coefficients, const DrcSet& set, const Setup& setup) {
  const bool is_uniform =
      set.is_for_several_layouts() && set.channel_groups.size() == 1;
  if (!is_uniform && set.channel_groups.size() != setup.channel_count) {
    return absl::InvalidArgumentError(
        absl::StrCat("it has gains for ", set.channel_groups.size(),
                     " channels, but the audio has ", setup.channel_count));
  }
  SetProcessor processor;
  for (const ChannelGroup& group : set.groups) {
    const GainSet& gain_set = coefficients.gain_sets[group.gain_set_index];
    const auto weights = SubbandWeights(gain_set);
    std::vector<BandGains>& bands = processor.groups_.emplace_back();
    for (size_t i = 0; i < gain_set.bands.size(); ++i) {
      const GainMapping mapping(coefficients, set, group, i,
                                setup.normalisation_db);
      bands.push_back({static_cast<size_t>(gain_set.bands[i].sequence_index),
                       mapping,
                       GainCurve(gain_set.is_linear, setup.first_node_time,
                                 mapping.Map(0, 0)),
                       weights[i], std::vector<float>(setup.frame_length)});
    }
  }
  for (size_t i = 0; i < setup.channel_count; ++i) {
    RETURN_IF_ERROR(processor.AddChannel(
        coefficients, set, set.channel_groups[is_uniform ? 0 : i]));
  }
  processor.input_.resize(setup.frame_length);
  return processor;
}

absl::Status SetProcessor::AddChannel(const Coefficients& coefficients,
                                      const DrcSet& set, int group) {
  ChannelFilters& channel = channels_.emplace_back();
  channel.group = group;
  std::vector<int> crossovers;
  if (group != DrcSet::kUntouched) {
    const ChannelGroup& coded = set.groups[group];
    crossovers = Crossovers(coefficients.gain_sets[coded.gain_set_index]);
    for (size_t band = 0; band <= crossovers.size(); ++band) {
      channel.bands.emplace_back().AddBand(crossovers, band);
    }
    if (const size_t index = coded.shape_filter_index.value_or(0)) {
      if (index <= coefficients.shape_filters.size()) {
        channel.shape =
            ShapeFilter::Create(coefficients.shape_filters[index - 1]);
      }
      if (!channel.shape) {
        return absl::InvalidArgumentError(
            absl::StrCat("shape filter ", index, " is missing or reserved"));
      }
    }
  }
  for (const int crossover : MissingCrossovers(coefficients, set, crossovers)) {
    channel.alignment.AddAllPass(crossover);
  }
  return absl::OkStatus();
}

void SetProcessor::AddNodes(const GainPayloadReader& payload, int64_t time) {
  for (std::vector<BandGains>& bands : groups_) {
    for (BandGains& band : bands) {
      for (const GainNode& node : payload.nodes(band.sequence_index)) {
        band.curve.Add(time + node.time_frames,
                       band.mapping.Map(node.gain_db, node.slope_db_per_frame));
      }
    }
  }
}

void SetProcessor::Render(int64_t time) {
  for (std::vector<BandGains>& bands : groups_) {
    for (BandGains& band : bands) band.curve.Render(time, band.rendered);
  }
}

void SetProcessor::ApplyInTime(BlockBuffer& frame) {
  for (size_t index = 0; index < channels_.size(); ++index) {
    ChannelFilters& channel = channels_[index];
    const std::span<float> samples = frame.channel(index).first(input_.size());
    channel.alignment.Filter(samples);
    if (channel.group == DrcSet::kUntouched) continue;
    const std::vector<BandGains>& gains = groups_[channel.group];
    if (channel.shape) channel.shape->Filter(gains[0].rendered, samples);
    std::copy(samples.begin(), samples.end(), input_.begin());
    std::fill(samples.begin(), samples.end(), 0.0F);
    for (size_t band = 0; band < channel.bands.size(); ++band) {
      band_ = input_;
      channel.bands[band].Filter(band_);
      dsp::AddProduct(band_, gains[band].rendered, samples);
    }
  }
}

void SetProcessor::ApplyToSubbands(size_t channel,
                                   std::span<float> gains) const {
  if (channels_[channel].group == DrcSet::kUntouched) return;
  for (size_t slot = 0; slot < gains.size(); slot += kQmfBands) {
    std::array<float, kQmfBands> mixed = {};
    for (const BandGains& band : groups_[channels_[channel].group]) {
      // A slot takes the gain of the sample in its middle.
      dsp::AddScaled(band.subband_weights,
                     band.rendered[slot + (kQmfBands - 1) / 2], mixed);
    }
    for (size_t i = 0; i < kQmfBands; ++i) gains[slot + i] *= mixed[i];
  }
}

}  // namespace loudmill::drc
