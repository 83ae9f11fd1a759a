// How an element's spectrum and bits are divided into layers of 1 kbit/s for
// each channel, above a base of 16 (ISO/IEC 14496-3, 4.5.2.6.2.5).

#ifndef CODEC_BSAC_LAYERS_H_
#define CODEC_BSAC_LAYERS_H_

#include <array>
#include <cstddef>

#include "codec/bsac/header.h"

namespace loudmill::bsac {

// Lines are counted within a window group, whose windows are interleaved four
// lines at a time. This many share a class of models.
inline constexpr int kCodingBandLines = 32;

struct Range {
  int begin = 0;
  int end = 0;
};

// What a layer adds to one window group.
struct Layer {
  int group = 0;
  Range lines;
  Range coding_bands;
  Range scale_factor_bands;
  bool ends_segment = false;
  int max_side_bits = 0;
  Range bits;  // From the start of the element.
};

struct Layers {
  // The base has one for each of its coding bands.
  static constexpr size_t kMaxCount = kFrameLength / kCodingBandLines + 63;

  size_t base_count = 0;
  size_t count = 0;
  std::array<Layer, kMaxCount> items;
};

// `payload` runs from the end of the header to the end of the element.
Layers PlanLayers(const Header& header, uint32_t sample_rate_hz, Range payload);

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_LAYERS_H_
