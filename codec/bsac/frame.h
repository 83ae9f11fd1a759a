// bsac_raw_data_block(): a mono or stereo element, and behind it any
// extensions.

#ifndef CODEC_BSAC_FRAME_H_
#define CODEC_BSAC_FRAME_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "audio/channel_layout.h"
#include "codec/bsac/band_tools.h"
#include "codec/bsac/header.h"
#include "codec/sbr/extension.h"

namespace loudmill::bsac {

struct Element {
  size_t first_channel;
  size_t channel_count;
  int top_line;  // Where its layers end, out of a long window's lines.
  std::optional<sbr::Payload> sbr = {};  // It points into the frame's bytes.
};

struct Frame {
  std::vector<Element> elements;
  // One entry for each channel, in the order of the elements.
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
