#ifndef CODEC_USAC_CHANNEL_ELEMENT_H_
#define CODEC_USAC_CHANNEL_ELEMENT_H_

#include <cstddef>
#include <memory>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/usac/config.h"
#include "codec/usac/core_decoder.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// A single channel, channel pair or LFE element, from bits to output samples.
class ChannelElement {
 public:
  static absl::StatusOr<std::unique_ptr<ChannelElement>> Create(
      const Config& config, const ChannelElementConfig& element,
      CoreCommons& commons);

  ChannelElement(const Config& config, const ChannelElementConfig& element,
                 CoreCommons& commons);

  // Reads and decodes one frame. After an error the element is not used again.
  absl::Status Decode(BitReader& bits, bool independent, ToolSet& tools);

  // The latest frame of an output channel: Config::frame_length samples at
  // kCoreFullScale.
  std::span<const float> samples(size_t channel);

 private:
  CoreDecoder core_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_CHANNEL_ELEMENT_H_
