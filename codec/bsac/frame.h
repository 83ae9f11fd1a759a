// bsac_raw_data_block(): a mono or stereo element, and behind it any
// extensions.

#ifndef CODEC_BSAC_FRAME_H_
#define CODEC_BSAC_FRAME_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/channel_layout.h"
#include "codec/bsac/band_tools.h"
#include "codec/bsac/header.h"

namespace loudmill::bsac {

// One entry for each channel, in the order of the elements.
struct Frame {
  ChannelLayout layout;
  std::vector<spectral::Ics> windows;
  std::vector<Spectrum> spectra;
};

// `base` is the layout of the first element. `frame` keeps its storage from
// call to call, and points into `setup`.
absl::Status DecodeFrame(std::span<const uint8_t> bytes, const Setup& setup,
                         const ChannelLayout& base, NoiseSource& noise,
                         ToolsUsed& tools, Frame& frame);

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_FRAME_H_
