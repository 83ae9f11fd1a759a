#include "codec/aac/scalable.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/aac/codebooks.h"
#include "codec/mpeg4/audio_specific_config.h"

namespace loudmill::aac {
namespace {

uint64_t BandsBelow(int band) { return (uint64_t{1} << band) - 1; }

void Clear(ChannelStream& sum) {
  sum.bands.ics.max_band = 0;
  sum.noise = sum.intensity = {};
  sum.tns.filter_count = 0;
  sum.spectrum = {};
}

// Lines add up. Noise or intensity holds until a higher layer codes its band.
void AddLayer(const ChannelStream& layer, ChannelStream& sum) {
  const spectral::Ics& ics = layer.bands.ics;
  const int max_band = std::max(sum.bands.ics.max_band, ics.max_band);
  sum.bands.ics = ics;
  sum.bands.ics.max_band = max_band;
  for (int group = 0; group < ics.group_count; ++group) {
    uint64_t coded = 0;
    for (int band = 0; band < ics.max_band; ++band) {
      if (layer.bands.books[group][band] == kZeroBook) continue;
      coded |= uint64_t{1} << band;
      sum.bands.gains[group][band] = layer.bands.gains[group][band];
    }
    sum.noise[group] = (sum.noise[group] & ~coded) | layer.noise[group];
    sum.intensity[group] =
        (sum.intensity[group] & ~coded) | layer.intensity[group];
  }
  for (size_t i = 0; i < sum.spectrum.size(); ++i)
    sum.spectrum[i] += layer.spectrum[i];
}

// One frame on its way up through the layers.
class LayerSum {
 public:
  explicit LayerSum(Element& element) : element_(element) {
    Clear(mono_);
    for (ChannelStream& channel : element.channels) Clear(channel);
  }

  // aac_scalable_main_element() or aac_scalable_extension_element().
  absl::Status Add(FrameBits& bits, const Layer& layer) {
    const size_t count = layer.is_stereo ? 2 : 1;
    if (layer.is_stereo) RETURN_IF_ERROR(ParseCommon(bits.NextCommon(), layer));
    // Only the error-resilient syntax keeps each channel's fields together.
    const bool interleaves = layer.syntax.is_error_resilient;
    for (size_t i = 0; !interleaves && i < count; ++i) {
      if (!layer.is_stereo) RETURN_IF_ERROR(ParseCommon(bits.whole(), layer));
      RETURN_IF_ERROR(ParseToolFlags(bits.whole(), layer, i).status());
    }
    for (size_t i = 0; !interleaves && i < count; ++i)
      ParseDifferenceFlags(bits.whole(), layer, i);
    for (size_t i = 0; i < count; ++i)
      RETURN_IF_ERROR(AddChannel(bits.NextChannel(), layer, i));
    (layer.is_stereo ? has_stereo_ : has_mono_) = true;
    return absl::OkStatus();
  }

  void Finish(NoiseSource& noise) {
    element_.type = has_stereo_ ? ElementType::kPair : ElementType::kSingle;
    element_.sbr.reset();
    const auto channels =
        std::span(element_.channels).first(element_.channel_count());
    if (!has_stereo_) channels[0] = mono_;
    for (size_t i = 0; has_stereo_ && has_mono_ && i < 2; ++i) AddMono(i);
    CompleteSpectra(mid_side_, /*inverts_intensity=*/false, noise, element_);
    for (ChannelStream& channel : channels) {
      spectral::ApplyTns(channel.tns, channel.bands.ics, channel.spectrum);
      if (has_stereo_ && has_mono_) ApplyMonoTns(channel);
    }
  }

 private:
  bool is_first() const { return !has_mono_ && !has_stereo_; }
  int stereo_bands() const { return element_.channels[1].bands.ics.max_band; }
  ChannelStream& SumOf(const Layer& layer, size_t channel) {
    return layer.is_stereo ? element_.channels[channel] : mono_;
  }

  // All layers have the first one's windows, and each adds bands to the mask.
  absl::Status ParseCommon(BitReader& bits, const Layer& layer) {
    if (is_first()) {
      ASSIGN_OR_RETURN(ics_, ParseIcsInfo(bits, layer.syntax));
    } else {
      RETURN_IF_ERROR(spectral::ParseMaxBand(bits, ics_));
    }
    first_new_band_ = stereo_bands();
    if (!layer.is_stereo) return absl::OkStatus();
    return ParseMidSide(bits, ics_, first_new_band_, mid_side_);
  }

  // The first mono and the first stereo layer may have TNS. Returns whether its
  // data is still to come.
  absl::StatusOr<bool> ParseToolFlags(BitReader& bits, const Layer& layer,
                                      size_t channel) {
    const bool has_tns =
        !(layer.is_stereo ? has_stereo_ : has_mono_) && bits.ReadFlag();
    if (has_tns && !layer.syntax.is_error_resilient) {
      RETURN_IF_ERROR(spectral::ParseTns(bits, ics_, spectral::TnsSyntax::kAac,
                                         SumOf(layer, channel).tns));
    }
    if (is_first() && bits.ReadFlag()) {
      return absl::UnimplementedError(
          "long-term prediction (LTP) in AAC Scalable is not implemented");
    }
    return has_tns;
  }

  // diff_control_data_lr(): a 0 says that left or right is coded as its
  // difference from the mono layers. There is a flag for each band, or each
  // short window.
  void ParseDifferenceFlags(BitReader& bits, const Layer& layer,
                            size_t channel) {
    if (!layer.is_stereo || !has_mono_) return;
    auto& windows = adds_mono_[channel];
    if (ics_.is_short()) {
      if (first_new_band_ > 0) return;
      for (uint64_t& bands : windows)
        bands = bits.ReadFlag() ? 0 : ~uint64_t{0};
      return;
    }
    const int end = std::min(mono_.bands.ics.max_band, ics_.max_band);
    for (int band = first_new_band_; band < end; ++band) {
      if ((mid_side_[0] >> band & 1) == 0 && !bits.ReadFlag())
        windows[0] |= uint64_t{1} << band;
    }
  }

  absl::Status AddChannel(const ChannelBits& bits, const Layer& layer,
                          size_t channel) {
    Preamble preamble = {.common_ics = &ics_};
    if (layer.syntax.is_error_resilient) {
      if (!layer.is_stereo) RETURN_IF_ERROR(ParseCommon(bits.side, layer));
      ASSIGN_OR_RETURN(preamble.has_tns,
                       ParseToolFlags(bits.side, layer, channel));
      ParseDifferenceFlags(bits.side, layer, channel);
    }
    RETURN_IF_ERROR(ParseChannelStream(bits, layer.syntax, preamble, latest_));
    ChannelStream& sum = SumOf(layer, channel);
    if (preamble.has_tns) sum.tns = latest_.tns;
    AddLayer(latest_, sum);
    return absl::OkStatus();
  }

  // The mono layers code the mid, which is half of a channel that is alone in
  // its band (4.6.14.2).
  void AddMono(size_t channel) {
    ChannelStream& sum = element_.channels[channel];
    for (int group = 0, window = 0; window < ics_.window_count(); ++window) {
      if (window == ics_.group_starts[group + 1]) ++group;
      const uint64_t to_mid = channel == 0 ? mid_side_[group] : 0;
      const uint64_t to_own = adds_mono_[channel][window] & ~mid_side_[group];
      for (uint64_t bands =
               (to_mid | to_own) & BandsBelow(mono_.bands.ics.max_band);
           bands != 0; bands &= bands - 1) {
        const int band = std::countr_zero(bands);
        const float gain = (to_mid >> band & 1) != 0 ? 1 : 2;
        const float* from =
            ics_.Lines(std::span<float>(mono_.spectrum), window, band).data();
        for (float& line :
             ics_.Lines(std::span<float>(sum.spectrum), window, band))
          line += gain * *from++;
      }
    }
  }

  // The mono filters serve both channels, unless a channel's own reach down
  // into the mono bands (4.6.9.5).
  void ApplyMonoTns(ChannelStream& channel) const {
    std::array<bool, spectral::kShortWindows> is_replaced = {};
    for (const spectral::TnsFilter& own :
         std::span(channel.tns.filters).first(channel.tns.filter_count)) {
      is_replaced[own.window] |= own.first_band < mono_.bands.ics.max_band;
    }
    spectral::Tns kept;
    for (const spectral::TnsFilter& filter :
         std::span(mono_.tns.filters).first(mono_.tns.filter_count)) {
      if (!is_replaced[filter.window])
        kept.filters[kept.filter_count++] = filter;
    }
    spectral::ApplyTns(kept, mono_.bands.ics, channel.spectrum);
  }

  Element& element_;
  ChannelStream mono_;
  ChannelStream latest_;
  spectral::Ics ics_;  // With the latest layer's max_sfb.
  spectral::BandMask mid_side_ = {};
  std::array<spectral::BandMask, 2> adds_mono_ = {};  // By window.
  int first_new_band_ = 0;  // Above those of the stereo layers so far.
  bool has_mono_ = false;
  bool has_stereo_ = false;
};

absl::Status CheckLayer(const mpeg4::AudioSpecificConfig& layer,
                        const mpeg4::AudioSpecificConfig& base,
                        bool follows_stereo) {
  const Syntax syntax(layer);
  if (!syntax.is_scalable || syntax.general.depends_on_core ||
      mpeg4::IsExplicit(layer.sbr)) {
    return absl::UnimplementedError(
        "AAC Scalable with SBR, or with a layer of another codec, is not "
        "implemented");
  }
  const uint32_t channels = layer.channel_configuration;
  if (layer.sample_rate_hz != base.sample_rate_hz ||
      syntax.general.frame_length != Syntax(base).general.frame_length ||
      (channels != 2 && (channels != 1 || follows_stereo))) {
    return absl::InvalidArgumentError(
        absl::StrCat("layer ", syntax.general.layer,
                     " of AAC Scalable does not fit those below it"));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Layer>> FindLayers(const CodecConfig& config) {
  ASSIGN_OR_RETURN(const auto base,
                   mpeg4::ParseAudioSpecificConfig(config.bytes));
  std::vector<Layer> layers;
  for (size_t i = 0; i <= config.further_streams.size(); ++i) {
    ASSIGN_OR_RETURN(
        const auto stream,
        mpeg4::ParseAudioSpecificConfig(
            i == 0 ? config.bytes : config.further_streams[i - 1]));
    RETURN_IF_ERROR(CheckLayer(stream, base, i > 0 && layers.back().is_stereo));
    Syntax syntax(stream);
    const int number = syntax.general.layer;
    // The classes of a layer repeat its configuration.
    if (i > 0 && syntax.has_split_classes &&
        number == layers.back().syntax.general.layer)
      continue;
    if (number != std::ssize(layers)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "layer ", number, " of AAC Scalable comes in place of layer ",
          layers.size()));
    }
    layers.push_back({std::move(syntax), stream.channel_configuration == 2, i});
  }
  return layers;
}

absl::Status DecodeLayers(const Packet& packet, std::span<const Layer> layers,
                          NoiseSource& noise, Element& element) {
  LayerSum sum(element);
  for (const Layer& layer : layers) {
    FrameBits bits(layer.syntax, packet, layer.first_part);
    absl::Status status = sum.Add(bits, layer);
    if (bits.overrun()) status = absl::InvalidArgumentError("it is cut short");
    if (!status.ok())
      return At(absl::StrCat("layer ", layer.syntax.general.layer), status);
  }
  sum.Finish(noise);
  return absl::OkStatus();
}

}  // namespace loudmill::aac
