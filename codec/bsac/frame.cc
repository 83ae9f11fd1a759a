#include "codec/bsac/frame.h"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <span>

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/bsac/band_tools.h"
#include "codec/bsac/bit_planes.h"
#include "codec/bsac/header.h"
#include "codec/bsac/layers.h"
#include "codec/bsac/range_decoder.h"

namespace loudmill::bsac {
namespace {

// One or two channels of a frame, from bits to spectra.

// Where an element lies in its frame. It may claim to go on past the frame's
// end: dropping the top layers is how a BSAC stream's rate is lowered.
struct ElementExtent {
  size_t start_bit = 0;
  int length_bits = 0;
};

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

struct DecodedElement {
  spectral::Ics ics;
  int top_line;
};

int TopLine(const spectral::Ics& ics, const Layers& layers) {
  if (layers.count == 0) return 0;
  const Layer& top = layers.items[layers.count - 1];
  return top.lines.end /
         (ics.group_starts[top.group + 1] - ics.group_starts[top.group]) *
         ics.window_count();
}

// `bits` is at header_length. There is one spectrum for each channel. The
// result points into `setup`.
absl::StatusOr<DecodedElement> DecodeElement(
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
  return DecodedElement{header.ics, TopLine(header.ics, layers)};
}

// extension_type.
constexpr uint32_t kSbr = 0x0;
constexpr uint32_t kSbrWithCrc = 0x1;
constexpr uint32_t kChannelsAndSbrWithCrc = 0xd;
constexpr uint32_t kChannelsAndSbr = 0xe;
constexpr uint32_t kChannels = 0xf;

struct Speakers {
  size_t count;
  std::array<Channel, 2> positions;
};

// By channel_configuration_index.
constexpr auto kSpeakers = std::to_array<Speakers>({
    {1, {Channel::kC}},
    {2, {Channel::kL, Channel::kR}},
    {1, {Channel::kCs}},
    {2, {Channel::kLs, Channel::kRs}},
    {1, {Channel::kLfe}},
    {2, {Channel::kLw, Channel::kRw}},
});

// Extensions follow 32 zeros and a sync_word of four ones, which a decoder of
// the first element alone takes for more of its data, and may well read past.
// Returns the bit after them.
std::optional<size_t> FindExtensions(std::span<const uint8_t> bytes) {
  for (size_t at = 4; at < bytes.size(); ++at) {
    if (bytes[at] >= 0xf0 &&
        std::ranges::count(bytes.subspan(at - 4, 4), 0) == 4)
      return 8 * at + 4;
  }
  return std::nullopt;
}

class FrameReader {
 public:
  FrameReader(std::span<const uint8_t> bytes, const Setup& setup,
              NoiseSource& noise, ToolsUsed& tools, Frame& frame)
      : bits_(bytes),
        setup_(setup),
        noise_(noise),
        tools_(tools),
        frame_(frame) {}

  absl::Status Read(const ChannelLayout& base) {
    // frame_length counts the extensions too.
    const ElementExtent whole = ReadExtent();
    RETURN_IF_ERROR(ReadElement(whole, base));
    const auto bytes = bits_.bytes().first(
        std::min<size_t>(bits_.bytes().size(), whole.length_bits / 8));
    const std::optional<size_t> start = FindExtensions(bytes);
    if (!start) return absl::OkStatus();
    bits_ = BitReader(bytes);
    bits_.Seek(*start);
    // A zero byte is padding.
    while (bits_.bits_left() >
               (bits_.Peek(4) <= kSbrWithCrc ? 8 : kShortestElementBits) &&
           bits_.Peek(8) != 0) {
      RETURN_IF_ERROR(ReadExtension());
      bits_.AlignToByte();
    }
    return absl::OkStatus();
  }

 private:
  // Less than this holds no element, or only the start of one that was cut off.
  static constexpr size_t kShortestElementBits = 64;

  ElementExtent ReadExtent() {
    const size_t start = bits_.position();
    return {start, 8 * static_cast<int>(bits_.Read(11))};
  }

  absl::Status ReadElement(ElementExtent extent,
                           std::span<const Channel> positions) {
    for (const Channel position : positions) {
      if (std::ranges::count(frame_.layout, position) > 0) {
        return absl::InvalidArgumentError(
            absl::StrCat("channel ", ChannelName(position), " comes twice"));
      }
      frame_.layout.push_back(position);
    }
    frame_.spectra.resize(
        std::max(frame_.spectra.size(), frame_.layout.size()));
    const auto spectra = std::span(frame_.spectra)
                             .subspan(frame_.windows.size(), positions.size());
    ASSIGN_OR_RETURN(
        const DecodedElement element,
        DecodeElement(bits_, extent, setup_, noise_, spectra, tools_));
    frame_.elements.push_back(
        {frame_.windows.size(), positions.size(), element.top_line});
    frame_.windows.resize(frame_.layout.size(), element.ics);
    return absl::OkStatus();
  }

  absl::Status ReadExtension() {
    const uint32_t type = bits_.Read(4);
    if (type == kSbr || type == kSbrWithCrc) {
      ReadSbr(type == kSbrWithCrc);
      return absl::OkStatus();
    }
    const bool has_sbr =
        type == kChannelsAndSbr || type == kChannelsAndSbrWithCrc;
    if (type != kChannels && !has_sbr) {
      size_t count = bits_.Read(8);  // Of bytes, this one included.
      if (count == 255) count += bits_.Read(8) - size_t{1};
      bits_.Skip(8 * (std::max<size_t>(count, 1) - 1));
      return absl::OkStatus();
    }
    const ElementExtent extent = ReadExtent();
    const uint32_t index = bits_.Read(4);
    if (index >= kSpeakers.size()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "channel_configuration_index has the reserved value ", index));
    }
    const Speakers& speakers = kSpeakers[index];
    RETURN_IF_ERROR(ReadElement(
        extent, std::span(speakers.positions).first(speakers.count)));
    bits_.Seek(extent.start_bit + extent.length_bits);
    tools_.multichannel = true;
    if (has_sbr) ReadSbr(type == kChannelsAndSbrWithCrc);
    return absl::OkStatus();
  }

  // It belongs to the latest element. Its count of bytes includes itself.
  void ReadSbr(bool has_crc) {
    const size_t count = sbr::ReadPayloadBytes(bits_);
    const size_t bit_count = count == 0 ? 0 : 8 * count - (count < 15 ? 4 : 12);
    if (bit_count > 0 && bit_count <= bits_.bits_left())
      frame_.elements.back().sbr = {bits_, bit_count, has_crc};
    bits_.Skip(bit_count);
  }

  BitReader bits_;
  const Setup& setup_;
  NoiseSource& noise_;
  ToolsUsed& tools_;
  Frame& frame_;
};

}  // namespace

absl::Status DecodeFrame(std::span<const uint8_t> bytes, const Setup& setup,
                         const ChannelLayout& base, NoiseSource& noise,
                         ToolsUsed& tools, Frame& frame) {
  frame.elements.clear();
  frame.layout.clear();
  frame.windows.clear();
  return FrameReader(bytes, setup, noise, tools, frame).Read(base);
}

}  // namespace loudmill::bsac
