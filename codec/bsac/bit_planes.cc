#include "codec/bsac/bit_planes.h"

#include <algorithm>
#include <cmath>

#include "codec/bsac/models.h"
#include "codec/spectral/scaling.h"

namespace loudmill::bsac {
namespace {

int FirstLine(const spectral::Ics& ics, int group) {
  return ics.group_starts[group] * ics.window_lines();
}

// BSAC's planes reach beyond the shared table.
float Dequantised(const float* power_law, uint32_t magnitude) {
  if (magnitude <= spectral::kMaxPowerLaw) return power_law[magnitude];
  return static_cast<float>(magnitude * std::cbrt(magnitude));
}

}  // namespace

std::span<BitPlanes::Quads> BitPlanes::QuadsOf(int group, Range lines) {
  return std::span(quads_).subspan(
      (FirstLine(header_.ics, group) + lines.begin) / 4,
      std::max(lines.end - lines.begin, 0) / 4);
}

// layer_cband_si() (ISO/IEC 14496-3, Table 4.38).
void BitPlanes::DecodeClasses(const Layer& layer, RangeDecoder& decoder) {
  const int first_band = FirstLine(header_.ics, layer.group) / kCodingBandLines;
  const bool opens_group = layer.coding_bands.begin == 0;
  for (size_t channel = 0; channel < header_.channel_count; ++channel) {
    const CodingBandType& type =
        kCodingBandTypes[header_.channels[channel].coding_band_type];
    const auto& model =
        opens_group ? kCodingBandModels.back() : kCodingBandModels[type.model];
    for (int band = layer.coding_bands.begin; band < layer.coding_bands.end;
         ++band) {
      classes_[first_band + band][channel] =
          std::min(static_cast<uint8_t>(decoder.DecodeSymbol(model)),
                   opens_group ? type.max_first_class : type.max_class);
    }
  }
}

void BitPlanes::Open(const Layer& layer) {
  for (Quads& quads : QuadsOf(layer.group, layer.lines)) {
    const auto& classes =
        classes_[(&quads - quads_.data()) * 4 / kCodingBandLines];
    for (size_t channel = 0; channel < quads.size(); ++channel) {
      quads[channel].band_class = classes[channel];
      quads[channel].planes_left.fill(PlaneCount(classes[channel]));
    }
  }
}

// bsac_spectral_data() (Table 4.43).
void BitPlanes::Decode(const Region& region, int lowest_plane,
                       RangeDecoder& decoder) {
  // The last line of four is never ahead of the others.
  const auto next_plane = [](const Quads& quads) -> int {
    return std::max(quads[0].planes_left[3], quads[1].planes_left[3]);
  };
  int plane = 0;
  for (int group = 0; !decoder.exhausted() && group < header_.ics.group_count;
       ++group) {
    for (const Quads& quads : QuadsOf(group, region[group]))
      plane = std::max(plane, next_plane(quads));
  }
  for (; plane >= lowest_plane; --plane) {
    for (int group = 0; group < header_.ics.group_count; ++group) {
      for (Quads& quads : QuadsOf(group, region[group])) {
        if (next_plane(quads) < plane) continue;
        for (uint32_t i = 0; i < 8; ++i) {  // The channels alternate.
          if (quads[i % 2].planes_left[i / 2] < plane) continue;
          DecodeLine(quads[i % 2], i / 2, decoder);
          if (decoder.exhausted()) return;
        }
      }
    }
  }
}

// A line's next bit, and its sign after its first 1. The budget may run out
// between the two.
void BitPlanes::DecodeLine(Quad& quad, uint32_t position,
                           RangeDecoder& decoder) const {
  uint16_t& magnitude = quad.magnitudes[position];
  int8_t& sign = quad.signs[position];
  if (magnitude == 0 || sign != 0) {
    if (position == 0) {
      quad.significant |= quad.plane_bits;
      quad.plane_bits = 0;
    }
    const int depth = PlaneCount(quad.band_class) - quad.planes_left[position];
    uint32_t frequency =
        magnitude == 0
            ? SignificanceFrequency(quad.band_class, depth, quad.significant,
                                    position, quad.plane_bits)
            : RefinementFrequency(quad.band_class, depth, magnitude);
    if (header_.segmented && decoder.budget_bits() < 14) {
      // No symbol may cost more than its segment has left.
      const uint32_t least = kTotalFrequency >> decoder.budget_bits();
      frequency = std::clamp(frequency, least, kTotalFrequency - least);
    }
    const int bit = decoder.DecodeBit(frequency) ? 1 : 0;
    quad.plane_bits = static_cast<uint8_t>(quad.plane_bits << 1 | bit);
    magnitude = static_cast<uint16_t>(magnitude << 1 | bit);
  }
  if (magnitude != 0 && sign == 0) {
    if (decoder.exhausted()) return;
    sign = decoder.DecodeBit(kTotalFrequency / 2) ? -1 : 1;
  }
  --quad.planes_left[position];
}

void BitPlanes::Dequantise(size_t channel, std::span<float> spectrum) const {
  const spectral::Ics& ics = header_.ics;
  const float* const power_law = spectral::PowerLaw();
  const Quads* quads = quads_.data();
  for (int group = 0; group < ics.group_count; ++group) {
    for (int line = 0; line < ics.window_lines(); line += 4) {
      for (int window = ics.group_starts[group];
           window < ics.group_starts[group + 1]; ++window) {
        const Quad& quad = (*quads++)[channel];
        for (int i = 0; i < 4; ++i) {
          // A line that still waits for its sign has had its plane's bit, and
          // counts as positive.
          const int unknown_planes =
              std::max(quad.planes_left[i] - (quad.signs[i] == 0 ? 1 : 0), 0);
          const float value =
              Dequantised(power_law, quad.magnitudes[i] << unknown_planes);
          spectrum[window * ics.window_lines() + line + i] =
              std::copysign(value, static_cast<float>(quad.signs[i]));
        }
      }
    }
  }
}

}  // namespace loudmill::bsac
