#include "codec/usac/channel_element.h"

namespace loudmill::usac {

absl::StatusOr<std::unique_ptr<ChannelElement>> ChannelElement::Create(
    const Config& config, const ChannelElementConfig& element,
    CoreCommons& commons) {
  if (element.time_warped_mdct) {
    return absl::UnimplementedError("the time-warped MDCT is not supported");
  }
  if (element.mps) {
    return absl::UnimplementedError("MPEG Surround 2-1-2 is not supported");
  }
  if (config.sbr_ratio != SbrRatio::kNone) {
    return absl::UnimplementedError(
        "spectral band replication (SBR) is not supported");
  }
  return std::make_unique<ChannelElement>(config, element, commons);
}

ChannelElement::ChannelElement(const Config& config,
                               const ChannelElementConfig& element,
                               CoreCommons& commons)
    : core_(config, element, commons) {}

absl::Status ChannelElement::Decode(BitReader& bits, bool independent,
                                    ToolSet& tools) {
  return core_.Decode(bits, independent, tools);
}

std::span<const float> ChannelElement::samples(size_t channel) {
  return core_.samples(channel);
}

}  // namespace loudmill::usac
