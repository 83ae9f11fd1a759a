#include "codec/usac/frame_decoder.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/usac/output_level.h"

namespace loudmill::usac {
namespace {

// More than a channel takes with every tool in use.
constexpr uint64_t kBytesPerChannel = 1 << 20;

}  // namespace

absl::StatusOr<FrameDecoder> FrameDecoder::Create(const Config& config) {
  RETURN_IF_ERROR(CheckLimit(Limit::kDecoderBytes,
                             config.layout.size() * kBytesPerChannel));
  FrameDecoder decoder;
  size_t output_channels = 0;
  CoreCommons commons;
  for (const ElementConfig& entry : config.elements) {
    if (const auto* extension = std::get_if<ExtensionElementConfig>(&entry)) {
      decoder.elements_.emplace_back(
          ExtensionElement(*extension, /*keep_payloads=*/false));
      continue;
    }
    const auto& element = std::get<ChannelElementConfig>(entry);
    ASSIGN_OR_RETURN(std::unique_ptr<ChannelElement> channels,
                     ChannelElement::Create(config, element, commons));
    const size_t count = element.output_channels();
    decoder.elements_.emplace_back(
        Channels{std::move(channels), output_channels, count});
    output_channels += count;
  }
  return decoder;
}

absl::Status FrameDecoder::Decode(std::span<const uint8_t> access_unit,
                                  ToolSet& tools, BlockBuffer& out) {
  BitReader bits(access_unit);
  const absl::Status status = ReadElements(bits, tools);
  // Past the end every field reads as 0, so any other complaint would mislead.
  if (bits.overrun()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the frame runs past its ", access_unit.size(), " bytes"));
  }
  RETURN_IF_ERROR(status);
  for (Element& element : elements_) {
    const auto* channels = std::get_if<Channels>(&element);
    for (size_t i = 0; channels != nullptr && i < channels->count; ++i) {
      if (!ScaleToOutput(channels->element->samples(i), 1 / kCoreFullScale,
                         out.channel(channels->first + i))) {
        return absl::InvalidArgumentError(
            "the frame decodes to more than 60 dB above full scale");
      }
    }
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::ReadElements(BitReader& bits, ToolSet& tools) {
  const bool independent = bits.ReadFlag();
  for (Element& element : elements_) {
    if (auto* channels = std::get_if<Channels>(&element)) {
      RETURN_IF_ERROR(channels->element->Decode(bits, independent, tools));
    } else {
      RETURN_IF_ERROR(std::get<ExtensionElement>(element).Read(bits));
    }
    if (bits.overrun()) break;
  }
  return absl::OkStatus();
}

}  // namespace loudmill::usac
