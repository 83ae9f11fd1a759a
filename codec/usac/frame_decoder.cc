#include "codec/usac/frame_decoder.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::usac {
namespace {

// More than a channel takes with every tool in use.
constexpr uint64_t kBytesPerChannel = 1 << 20;

}  // namespace

absl::StatusOr<FrameDecoder> FrameDecoder::Create(const Config& config) {
  RETURN_IF_ERROR(CheckLimit(Limit::kDecoderBytes,
                             config.layout.size() * kBytesPerChannel));
  FrameDecoder decoder;
  for (const ElementConfig& entry : config.elements) {
    if (const auto* extension = std::get_if<ExtensionElementConfig>(&entry)) {
      decoder.elements_.emplace_back(ExtensionElement(
          *extension,
          /*keep_payloads=*/extension->type == ExtensionType::kUniDrc));
      continue;
    }
    const auto& element = std::get<ChannelElementConfig>(entry);
    ASSIGN_OR_RETURN(std::unique_ptr<ChannelElement> channels,
                     ChannelElement::Create(config, element));
    for (int i = 0; i < element.output_channels(); ++i) {
      decoder.outputs_.push_back({channels.get(), static_cast<size_t>(i)});
    }
    decoder.elements_.emplace_back(std::move(channels));
  }
  return decoder;
}

absl::Status FrameDecoder::Decode(std::span<const uint8_t> access_unit,
                                  Forecast* forecast, ToolSet& tools) {
  BitReader bits(access_unit);
  const absl::Status status = ReadElements(bits, forecast, tools);
  // Past the end every field reads as 0, so any other complaint would mislead.
  if (bits.overrun()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the frame runs past its ", access_unit.size(), " bytes"));
  }
  RETURN_IF_ERROR(status);
  // USAC has no checksum, but a frame that was misread seldom ends where its
  // access unit does.
  const auto rest = access_unit.last(bits.bits_left() / 8);
  if (std::ranges::count(rest, 0) != std::ssize(rest)) {
    return absl::InvalidArgumentError(
        absl::StrCat("the frame ends ", rest.size(), " bytes early"));
  }
  return absl::OkStatus();
}

absl::Status FrameDecoder::ReadElements(BitReader& bits, Forecast* forecast,
                                        ToolSet& tools) {
  const bool independent = bits.ReadFlag();
  for (Element& element : elements_) {
    if (auto* extension = std::get_if<ExtensionElement>(&element)) {
      RETURN_IF_ERROR(extension->Read(bits));
      tools.Add(Tool::kDrc, !extension->payload().empty());
    } else {
      RETURN_IF_ERROR(
          std::get<0>(element)->Decode(bits, independent, forecast, tools));
    }
    if (bits.overrun()) break;
  }
  return absl::OkStatus();
}

void FrameDecoder::Flush() {
  for (const Output& output : outputs_) {
    if (output.channel == 0) output.element->Flush();
  }
}

std::span<const uint8_t> FrameDecoder::drc_payload() const {
  for (const Element& element : elements_) {
    const auto* extension = std::get_if<ExtensionElement>(&element);
    if (extension != nullptr && extension->type() == ExtensionType::kUniDrc) {
      return extension->payload();
    }
  }
  return {};
}

std::span<const float> FrameDecoder::samples(
    size_t channel, std::span<const float> subband_gains) {
  const Output& output = outputs_[channel];
  return output.element->samples(output.channel, subband_gains);
}

}  // namespace loudmill::usac
