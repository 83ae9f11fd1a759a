#ifndef CODEC_USAC_FRAME_DECODER_H_
#define CODEC_USAC_FRAME_DECODER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/usac/channel_element.h"
#include "codec/usac/config.h"
#include "codec/usac/extension_element.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// UsacFrame(): all the elements of one configuration, with their memories.
class FrameDecoder {
 public:
  static absl::StatusOr<FrameDecoder> Create(const Config& config);

  // After an error the decoder's state is of no use. `forecast` may be null.
  absl::Status Decode(std::span<const uint8_t> access_unit, Forecast* forecast,
                      ToolSet& tools);
  // Makes a frame of what is pending, as if a silent one came next.
  void Flush();

  // The uniDrcGain() that the latest Decode() completed; empty if none.
  std::span<const uint8_t> drc_payload() const;

  // Finishes one channel of the frame, at kCoreFullScale. Call it once for
  // each.
  std::span<const float> samples(size_t channel,
                                 std::span<const float> subband_gains);

 private:
  using Element =
      std::variant<std::unique_ptr<ChannelElement>, ExtensionElement>;
  struct Output {
    ChannelElement* element;
    size_t channel;
  };

  absl::Status ReadElements(BitReader& bits, Forecast* forecast,
                            ToolSet& tools);

  std::vector<Element> elements_;
  std::vector<Output> outputs_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FRAME_DECODER_H_
