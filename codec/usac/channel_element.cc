#include "codec/usac/channel_element.h"

#include "audio/status.h"
#include "codec/usac/forecast.h"

namespace loudmill::usac {
namespace {

void ApplyGains(std::span<const float> gains, std::span<sbr::QmfSlot> slots) {
  for (sbr::QmfSlot& slot : slots) {
    for (int band = 0; band < sbr::kQmfBands; ++band) {
      slot.re[band] *= gains[band];
      slot.im[band] *= gains[band];
    }
    gains = gains.subspan(sbr::kQmfBands);
  }
}

}  // namespace

absl::StatusOr<std::unique_ptr<ChannelElement>> ChannelElement::Create(
    const Config& config, const ChannelElementConfig& element) {
  auto created = std::make_unique<ChannelElement>(config, element);
  if (element.mps) {
    ASSIGN_OR_RETURN(
        created->mps_,
        MpsDecoder::Create(*element.mps, config.frame_length / sbr::kQmfBands));
    created->pseudo_left_right_ = element.mps->pseudo_lr;
  }
  return created;
}

ChannelElement::ChannelElement(const Config& config,
                               const ChannelElementConfig& element)
    : core_(config, element) {
  if (config.sbr_ratio == sbr::SbrRatio::kNone) return;
  sbr_.emplace(config, element);
  for (int i = 0; i < element.output_channels(); ++i) {
    qmf_channels_.push_back(
        {std::vector<sbr::QmfSlot>(config.frame_length / sbr::kQmfBands)});
  }
  synthesized_.resize(config.frame_length);
}

absl::Status ChannelElement::Decode(BitReader& bits, bool independent,
                                    Forecast* forecast, ToolSet& tools) {
  RETURN_IF_ERROR(core_.Decode(bits, independent, forecast, tools));
  if (!sbr_) return absl::OkStatus();
  RETURN_IF_ERROR(sbr_->Parse(bits, independent, tools));
  if (mps_) RETURN_IF_ERROR(mps_->Parse(bits, independent, tools));
  if (!IsBeingMade(forecast)) FillQmfChannels();
  return absl::OkStatus();
}

void ChannelElement::Flush() {
  core_.Flush();
  if (sbr_) FillQmfChannels();
}

void ChannelElement::FillQmfChannels() {
  if (pseudo_left_right_)
    UndoPseudoLeftRight(core_.samples(0), core_.samples(1));
  for (size_t i = 0; i < core_.channel_count(); ++i) {
    sbr_->FromCore(i, core_.samples(i), qmf_channels_[i].slots);
  }
  if (!mps_) return;
  mps_->Upmix(qmf_channels_[0].slots, qmf_channels_[1].slots);
  for (size_t i = 0; i < qmf_channels_.size(); ++i) {
    sbr_->AfterUpmix(i, qmf_channels_[i].slots);
  }
}

std::span<const float> ChannelElement::samples(
    size_t channel, std::span<const float> subband_gains) {
  if (!sbr_) return core_.samples(channel);
  QmfChannel& qmf = qmf_channels_[channel];
  if (!subband_gains.empty()) ApplyGains(subband_gains, qmf.slots);
  qmf.synthesis.Synthesize(qmf.slots, synthesized_);
  return synthesized_;
}

}  // namespace loudmill::usac
