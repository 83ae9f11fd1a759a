#ifndef CODEC_USAC_FRAME_DECODER_H_
#define CODEC_USAC_FRAME_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/usac/channel_element.h"
#include "codec/usac/config.h"
#include "codec/usac/extension_element.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// UsacFrame(): all the elements of one configuration, with their memories.
class FrameDecoder {
 public:
  static absl::StatusOr<FrameDecoder> Create(const Config& config);

  // Writes one frame of each channel to `out`. After an error the decoder's
  // state is of no use.
  absl::Status Decode(std::span<const uint8_t> access_unit, ToolSet& tools,
                      BlockBuffer& out);

 private:
  struct Channels {
    std::unique_ptr<ChannelElement> element;
    size_t first;  // In the output.
    size_t count;
  };
  using Element = std::variant<Channels, ExtensionElement>;

  absl::Status ReadElements(BitReader& bits, ToolSet& tools);

  std::vector<Element> elements_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FRAME_DECODER_H_
