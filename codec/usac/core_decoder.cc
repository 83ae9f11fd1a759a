#include "codec/usac/core_decoder.h"

#include <array>

#include "audio/status.h"
#include "codec/usac/core_channel.h"
#include "codec/usac/fd/joint_stereo.h"

namespace loudmill::usac {

CoreDecoder::CoreDecoder(const Config& config,
                         const ChannelElementConfig& element)
    : is_lfe_(element.type == ChannelElementType::kLfe) {
  for (int i = 0; i < element.core_channels(); ++i) {
    channels_.push_back(std::make_unique<CoreChannel>(config, element, i));
  }
  if (channels_.size() == 2) {
    stereo_ = std::make_unique<JointStereo>(element.stereo_config_index == 0);
  }
}

CoreDecoder::~CoreDecoder() = default;

std::span<float> CoreDecoder::samples(size_t channel) {
  return channels_[channel]->samples();
}

bool CoreDecoder::is_linear_prediction(size_t channel) const {
  return channels_[channel]->is_linear_prediction();
}

absl::Status CoreDecoder::Decode(BitReader& bits, bool independent,
                                 Forecast* forecast, ToolSet& tools) {
  FdPreamble preamble = {independent, forecast};
  if (is_lfe_) return DecodeAlone(*channels_[0], bits, preamble, tools);
  std::array<bool, 2> linear_prediction = {};  // core_mode
  for (size_t i = 0; i < channels_.size(); ++i)
    linear_prediction[i] = bits.ReadFlag();
  if (stereo_ != nullptr && !linear_prediction[0] && !linear_prediction[1]) {
    return DecodePair(bits, preamble, tools);
  }
  for (size_t i = 0; i < channels_.size(); ++i) {
    CoreChannel& channel = *channels_[i];
    if (linear_prediction[i]) {
      if (IsBeingMade(forecast))
        return absl::AbortedError("speech is not scouted");
      RETURN_IF_ERROR(channel.DecodeLinearPrediction(bits, independent, tools));
    } else {
      preamble.has_own_tns = bits.ReadFlag();
      RETURN_IF_ERROR(DecodeAlone(channel, bits, preamble, tools));
    }
  }
  return absl::OkStatus();
}

void CoreDecoder::Flush() {
  for (const auto& channel : channels_) channel->Flush();
}

absl::Status CoreDecoder::DecodeAlone(CoreChannel& channel, BitReader& bits,
                                      const FdPreamble& preamble,
                                      ToolSet& tools) {
  RETURN_IF_ERROR(channel.ParseSpectrum(bits, preamble, tools));
  if (IsBeingMade(preamble.forecast)) return absl::OkStatus();
  channel.ShapeNoise();
  channel.Synthesize();
  return absl::OkStatus();
}

// StereoCoreToolInfo() and the two streams that follow it.
absl::Status CoreDecoder::DecodePair(BitReader& bits,
                                     const FdPreamble& preamble,
                                     ToolSet& tools) {
  std::array preambles = {preamble, preamble};
  const bool tns_active = bits.ReadFlag();
  const bool common_window = bits.ReadFlag();
  std::array<spectral::Ics, 2> ics;
  if (common_window) {
    ASSIGN_OR_RETURN(ics[0], channels_[0]->ParseWindows(bits));
    ics[1] = ics[0];
    const bool common_max_band = bits.ReadFlag();
    if (!common_max_band) RETURN_IF_ERROR(spectral::ParseMaxBand(bits, ics[1]));
    preambles[0].common_ics = &ics[0];
    preambles[1].common_ics = &ics[1];
    RETURN_IF_ERROR(
        stereo_->Parse(bits, ics[ics[1].max_band > ics[0].max_band ? 1 : 0],
                       preamble.independent));
  } else {
    stereo_->Disable();
  }
  tools.Add(Tool::kMidSide, stereo_->mode() == JointStereo::Mode::kMidSide);
  tools.Add(Tool::kComplexPrediction,
            stereo_->mode() == JointStereo::Mode::kPrediction);

  WarpRatios warp;
  if (channels_[0]->is_time_warped() && bits.ReadFlag()) {  // common_tw
    warp = ParseWarpRatios(bits);
    preambles[0].common_warp = preambles[1].common_warp = &warp;
  }

  spectral::Tns tns;
  bool tns_after_stereo = true;
  if (tns_active) {
    const bool common_tns = common_window && bits.ReadFlag();
    tns_after_stereo = bits.ReadFlag();  // tns_on_lr
    if (common_tns) {
      RETURN_IF_ERROR(
          spectral::ParseTns(bits, ics[0], spectral::TnsSyntax::kUsac, tns));
      preambles[0].common_tns = preambles[1].common_tns = &tns;
    } else if (bits.ReadFlag()) {  // tns_present_both
      preambles[0].has_own_tns = preambles[1].has_own_tns = true;
    } else {
      preambles[bits.Read(1)].has_own_tns = true;
    }
  }

  RETURN_IF_ERROR(channels_[0]->ParseSpectrum(bits, preambles[0], tools));
  RETURN_IF_ERROR(channels_[1]->ParseSpectrum(bits, preambles[1], tools));
  if (!IsBeingMade(preamble.forecast)) SynthesizePair(tns_after_stereo);
  return absl::OkStatus();
}

void CoreDecoder::SynthesizePair(bool tns_after_stereo) {
  CoreChannel& left = *channels_[0];
  CoreChannel& right = *channels_[1];
  if (tns_after_stereo) {
    stereo_->Apply(left.previous_shape(), left.spectrum(), right.spectrum());
  }
  left.ShapeNoise();
  right.ShapeNoise();
  if (!tns_after_stereo) {
    stereo_->Apply(left.previous_shape(), left.spectrum(), right.spectrum());
  }
  stereo_->Remember(right.ics(), left.spectrum(), right.spectrum());
  left.Synthesize();
  right.Synthesize();
}

}  // namespace loudmill::usac
