#include "codec/bsac/element.h"

#include <algorithm>
#include <array>

#include "audio/status.h"
#include "codec/bsac/bit_planes.h"
#include "codec/bsac/layers.h"
#include "codec/bsac/range_decoder.h"

namespace loudmill::bsac {
namespace {

// Keeps the layers whose side information lies within `present_bits`.
void DropMissingLayers(int present_bits, Layers& layers) {
  // A symbol depends on bits a little beyond those that it is charged.
  constexpr int kLookAheadBits = 16;
  const int usable_bits = present_bits - kLookAheadBits;
  size_t kept = 0;
  for (Layer& layer : std::span(layers.items).first(layers.count)) {
    if (layer.bits.begin + layer.max_side_bits > usable_bits) break;
    layer.bits.end = std::min(layer.bits.end, usable_bits);
    ++kept;
  }
  layers.count = kept;
  layers.base_count = std::min(layers.base_count, kept);
}

class LayerDecoder {
 public:
  LayerDecoder(const Header& header, const Layers& layers)
      : header_(header), layers_(layers), planes_(header), bands_(header) {}

  // One codeword holds all layers. Each spends what is left of its bits on the
  // planes that lower layers had to leave.
  void DecodeWhole(RangeDecoder& decoder) {
    BitPlanes::Region opened = {};
    for (size_t i = 0; i < layers_.count; ++i) {
      const Layer& layer = layers_.items[i];
      decoder.Grant(layer.bits.end - layer.bits.begin);
      DecodeLayer(i, decoder);
      opened[layer.group].end = layer.lines.end;
      planes_.Decode(opened, 1, decoder);
    }
  }

  // Each segment is a codeword of its own, so that an error stays inside it.
  // What they have left is spent after all of them have had their turn.
  void DecodeSegments(BitReader bits, ElementExtent extent) {
    std::array<RangeDecoder, Layers::kMaxCount> leftovers;
    RangeDecoder decoder;
    for (size_t i = 0; i < layers_.count; ++i) {
      const Layer& layer = layers_.items[i];
      if (i == 0 || layers_.items[i - 1].ends_segment) {
        const Layer* last = &layer;
        while (!last->ends_segment) ++last;
        bits.Seek(extent.start_bit + std::max(layer.bits.begin, 0));
        decoder = RangeDecoder(
            bits, extent.start_bit +
                      std::clamp(last->bits.end, 0, extent.length_bits));
        decoder.Grant(-1);
      }
      decoder.Grant(layer.bits.end - layer.bits.begin);
      if (decoder.exhausted()) {
        planes_.Open(layer);
      } else {
        DecodeLayer(i, decoder);
      }
      if (layer.ends_segment) leftovers[i] = decoder;
    }
    SpendLeftovers(leftovers);
  }

  const BitPlanes& planes() const { return planes_; }
  const BandTools& bands() const { return bands_; }

 private:
  void DecodeLayer(size_t index, RangeDecoder& decoder) {
    const Layer& layer = layers_.items[index];
    const bool in_base = index < layers_.base_count;
    planes_.DecodeClasses(layer, decoder);
    planes_.Open(layer);
    bands_.Decode(layer, in_base, decoder);
    DecodeLines(layer.group, layer.lines,
                in_base ? header_.base_lowest_plane : 1, decoder);
  }

  void DecodeLines(int group, Range lines, int lowest_plane,
                   RangeDecoder& decoder) {
    BitPlanes::Region region = {};
    region[group] = lines;
    planes_.Decode(region, lowest_plane, decoder);
  }

  // First on all lines up to the segment, then on each layer above it in turn.
  void SpendLeftovers(std::span<RangeDecoder> leftovers) {
    BitPlanes::Region base = {};
    for (const Layer& layer :
         std::span(layers_.items).first(layers_.base_count)) {
      base[layer.group].end = layer.lines.end;
    }
    BitPlanes::Region lower = base;
    for (size_t i = 0; i < layers_.count; ++i) {
      if (i >= layers_.base_count) {
        lower[layers_.items[i].group].end = layers_.items[i].lines.end;
      } else if (!header_.ics.is_short()) {
        lower = base;
      }
      RangeDecoder& decoder = leftovers[i];
      planes_.Decode(lower, 1, decoder);
      for (size_t k = i + 1; k < layers_.count && !decoder.exhausted(); ++k) {
        const Layer& higher = layers_.items[k];
        int& end = lower[higher.group].end;
        DecodeLines(higher.group, {end, higher.lines.end}, 1, decoder);
        end = higher.lines.end;
      }
    }
  }

  const Header& header_;
  const Layers& layers_;
  BitPlanes planes_;
  BandTools bands_;
};

}  // namespace

absl::StatusOr<spectral::Ics> DecodeElement(
    BitReader& bits, ElementExtent extent, const Setup& setup,
    NoiseSource& noise, std::span<Spectrum> spectra, ToolsUsed& tools) {
  ASSIGN_OR_RETURN(const Header header,
                   ParseHeader(bits, setup, spectra.size()));
  const auto header_bits =
      static_cast<int>((bits.position() - extent.start_bit + 7) / 8 * 8);
  if (header_bits > extent.length_bits) {
    return absl::InvalidArgumentError("frame_length ends inside the header");
  }
  bits.Seek(extent.start_bit + header_bits);
  Layers layers = PlanLayers(header, setup.sample_rate_hz,
                             {header_bits, extent.length_bits});
  if (bits.bits_left() <
      static_cast<size_t>(extent.length_bits - header_bits)) {
    tools.cut_short = true;
    DropMissingLayers(header_bits + static_cast<int>(bits.bits_left()), layers);
  }

  LayerDecoder decoder(header, layers);
  if (header.segmented) {
    decoder.DecodeSegments(bits, extent);
  } else {
    RangeDecoder codeword(bits, extent.start_bit + extent.length_bits);
    decoder.DecodeWhole(codeword);
    bits.Seek(codeword.position());
  }

  for (size_t channel = 0; channel < spectra.size(); ++channel) {
    decoder.planes().Dequantise(channel, spectra[channel]);
  }
  decoder.bands().Apply(noise, spectra, tools);
  for (size_t channel = 0; channel < spectra.size(); ++channel) {
    spectral::ApplyTns(header.channels[channel].tns, header.ics,
                       spectra[channel]);
    tools.tns |= header.channels[channel].tns.filter_count > 0;
  }
  tools.short_windows |= header.ics.is_short();
  tools.segments |= header.segmented;
  return header.ics;
}

}  // namespace loudmill::bsac
