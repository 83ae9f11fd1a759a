#ifndef CODEC_BSAC_BIT_PLANES_H_
#define CODEC_BSAC_BIT_PLANES_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "codec/bsac/header.h"
#include "codec/bsac/layers.h"
#include "codec/bsac/range_decoder.h"

namespace loudmill::bsac {

// The quantised lines of an element, built up from their top bits. Decoding can
// stop after any bit and go on from there in a later layer.
class BitPlanes {
 public:
  // Some lines of each window group.
  using Region = std::array<Range, spectral::kShortWindows>;

  explicit BitPlanes(const Header& header) : header_(header) {}

  // layer_cband_si(): the classes of the layer's new coding bands.
  void DecodeClasses(const Layer& layer, RangeDecoder& decoder);
  // Lets the layer's lines be decoded from now on.
  void Open(const Layer& layer);

  // bsac_spectral_data(): goes down to `lowest_plane`, where 1 is the last, or
  // until the budget runs out.
  void Decode(const Region& region, int lowest_plane, RangeDecoder& decoder);

  // The power law of what is known, with windows one after another.
  void Dequantise(size_t channel, std::span<float> spectrum) const;

 private:
  // Four neighbouring lines, which are each other's context.
  struct Quad {
    uint8_t band_class = 0;
    uint8_t significant = 0;  // Before the current plane; line 0 is bit 3.
    uint8_t plane_bits = 0;   // Those of the current plane so far.
    std::array<uint8_t, 4> planes_left = {};
    std::array<int8_t, 4> signs = {};         // 0 until it has been read.
    std::array<uint16_t, 4> magnitudes = {};  // Without the planes left.
  };
  using Quads = std::array<Quad, 2>;  // For both channels.

  std::span<Quads> QuadsOf(int group, Range lines);
  void DecodeLine(Quad& quad, uint32_t position, RangeDecoder& decoder) const;

  const Header& header_;
  std::array<std::array<uint8_t, 2>, kFrameLength / kCodingBandLines> classes_ =
      {};
  std::array<Quads, kFrameLength / 4> quads_ = {};
};

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_BIT_PLANES_H_
