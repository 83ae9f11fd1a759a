#ifndef CODEC_USAC_CHANNEL_ELEMENT_H_
#define CODEC_USAC_CHANNEL_ELEMENT_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/sbr/qmf.h"
#include "codec/usac/config.h"
#include "codec/usac/core_decoder.h"
#include "codec/usac/mps/decoder.h"
#include "codec/usac/sbr_decoder.h"
#include "codec/usac/tools.h"

namespace loudmill::usac {

// A single channel, channel pair or LFE element, from bits to output samples.
class ChannelElement {
 public:
  static absl::StatusOr<std::unique_ptr<ChannelElement>> Create(
      const Config& config, const ChannelElementConfig& element);

  ChannelElement(const Config& config, const ChannelElementConfig& element);

  // Reads and decodes one frame. After an error the element is not used again.
  absl::Status Decode(BitReader& bits, bool independent, Forecast* forecast,
                      ToolSet& tools);

  // Makes a frame of what is pending, as if a silent one came next.
  void Flush();

  // Finishes the latest frame of an output channel, so call it once for each
  // frame: Config::frame_length samples at kCoreFullScale, valid until the next
  // call. With SBR, the QMF samples are first multiplied by any
  // `subband_gains`, 64 for each slot.
  std::span<const float> samples(size_t channel,
                                 std::span<const float> subband_gains = {});

 private:
  // An output channel on its way through the QMF domain.
  struct QmfChannel {
    std::vector<sbr::QmfSlot> slots;
    sbr::QmfSynthesis synthesis = {};
  };

  // Takes the core's frame to the output channels' QMF slots.
  void FillQmfChannels();

  CoreDecoder core_;
  // The rest only with an SBR ratio.
  std::optional<SbrDecoder> sbr_;
  std::unique_ptr<MpsDecoder> mps_;  // May be null.
  bool pseudo_left_right_ = false;
  std::vector<QmfChannel> qmf_channels_;
  std::vector<float> synthesized_;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_CHANNEL_ELEMENT_H_
