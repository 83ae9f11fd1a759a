#include "codec/bsac/layers.h"

#include <algorithm>
#include <cstdint>
#include <span>

#include "codec/bsac/models.h"

namespace loudmill::bsac {
namespace {

// The most that cband_si can cost in a group's first band, which has a model of
// its own.
constexpr int kFirstCodingBandBits = 11;

constexpr int kBaseKbitsPerSecond = 16;  // For each channel.

int CodingBands(int lines) {
  return (lines + kCodingBandLines - 1) / kCodingBandLines;
}

int GroupWindows(const spectral::Ics& ics, int group) {
  return ics.group_starts[group + 1] - ics.group_starts[group];
}

// A layer adds about the same bandwidth at every rate. At 44.1 and 48 kHz three
// of them fill a coding band.
class LineSteps {
 public:
  explicit LineSteps(uint32_t rate_hz)
      : above_48_khz_(rate_hz >= spectral::kLowestRateOf64Khz) {
    if (rate_hz >= spectral::kLowestRateOf11Khz) step_ = 32;
    if (rate_hz >= spectral::kLowestRateOf22Khz) step_ = 16;
    if (rate_hz >= spectral::kLowestRateOf44Khz) step_ = kThirds;
    if (above_48_khz_) step_ = 64;  // No longer the same bandwidth.
  }

  int Next(int lines) const {
    if (step_ != kThirds) return lines + step_;
    // Thirds end at lines 12, 24 and 32 of a coding band, or at 8, 20 and 32
    // after Align(): whole fours, since lines are coded four at a time.
    return lines + ((lines + 8) % kCodingBandLines == 0 ? 8 : 12);
  }

  // Puts the end of a group's base where steps will meet coding bands.
  int Align(int lines) const {
    if (above_48_khz_) return lines;
    if (step_ != kThirds) return lines / step_ * step_;
    const int rest = lines % kCodingBandLines;
    if (rest == 0) return lines;
    return lines - rest + (rest >= 16 ? 20 : 8);
  }

 private:
  static constexpr int kThirds = 0;
  bool above_48_khz_;
  int step_ = 64;
};

void DivideLines(const Header& header, LineSteps steps, Layers& layers) {
  const spectral::Ics& ics = header.ics;
  std::array<int, spectral::kShortWindows> ends = {};
  const auto add = [&](int group, int end) {
    end = std::min(end, ics.coded_lines() * GroupWindows(ics, group));
    Layer& layer = layers.items[layers.count++];
    layer.group = group;
    layer.lines = {ends[group], end};
    layer.coding_bands = {CodingBands(ends[group]), CodingBands(end)};
    ends[group] = end;
  };
  for (int group = 0; group < ics.group_count; ++group) {
    const int windows = GroupWindows(ics, group);
    const int base_end =
        std::min(ics.is_short() ? steps.Align(header.base_band * 4 * windows)
                                : header.base_band * kCodingBandLines,
                 ics.coded_lines() * windows);
    while (ends[group] < base_end)
      add(group, std::min(ends[group] + kCodingBandLines, base_end));
  }
  layers.base_count = layers.count;
  // Groups take turns, one for each of their windows.
  for (int i = 0; i < header.enhancement_layers; ++i) {
    int group = 0;
    while (ics.group_starts[group + 1] <= i % ics.window_count()) ++group;
    add(group, steps.Next(ends[group]));
  }
}

// A segment is the layers that end in one coding band. Its first carries all
// the scale factors that it needs.
void DivideSideInformation(const Header& header, std::span<Layer> layers) {
  for (size_t i = 0; i < layers.size(); ++i) {
    layers[i].ends_segment =
        i + 1 == layers.size() || layers[i + 1].group != layers[i].group ||
        layers[i + 1].coding_bands.end != layers[i].coding_bands.end;
  }
  std::array<int, spectral::kShortWindows> ends = {};
  for (Layer& layer : layers) {
    const Layer* last = &layer;
    while (!last->ends_segment) ++last;
    const int windows = GroupWindows(header.ics, layer.group);
    int end = 1;
    while (header.ics.bands->edges[end] * windows < last->lines.end) ++end;
    layer.scale_factor_bands = {ends[layer.group], end};
    for (const ChannelHeader& channel :
         std::span(header.channels).first(header.channel_count)) {
      layer.max_side_bits +=
          (end - ends[layer.group]) * channel.max_band_side_bits;
      for (int band = layer.coding_bands.begin; band < layer.coding_bands.end;
           ++band) {
        layer.max_side_bits +=
            band == 0 ? kFirstCodingBandBits
                      : kCodingBandTypes[channel.coding_band_type].max_bits;
      }
    }
    ends[layer.group] = end;
  }
}

// Each enhancement layer starts where its bit rate puts it, or earlier if the
// side information from there on would not fit.
void DivideBits(const Header& header, uint32_t sample_rate_hz, Range payload,
                Layers& layers) {
  const auto base = static_cast<int>(layers.base_count);
  const auto count = static_cast<int>(layers.count);
  const auto nominal_start = [&](int layer) {
    const int64_t bits_per_second =
        int64_t{kBaseKbitsPerSecond + layer - base} * 1000;
    // Each channel's share is rounded down to whole bytes.
    return static_cast<int>(bits_per_second * kFrameLength / sample_rate_hz /
                            8 * 8 * header.channel_count);
  };
  const auto side_bits = [&layers](int layer) {
    return layers.items[layer].max_side_bits;
  };
  std::array<int, Layers::kMaxCount + 1> starts;
  starts[count] = std::max(payload.end, nominal_start(count));
  for (int i = count - 1; i >= 0; --i) {
    starts[i] = starts[i + 1] - side_bits(i);
    if (i >= base) starts[i] = std::min(starts[i], nominal_start(i));
  }

  // The base shares out what it has to spare, or takes what it lacks from the
  // top.
  int spare = starts[0] - payload.begin;
  starts[0] = payload.begin;
  for (int i = 1; spare >= 0 && i < base; ++i) {
    starts[i] = starts[i - 1] + side_bits(i - 1) + spare / base +
                (i <= spare % base ? 1 : 0);
  }
  for (int i = count - 1; spare < 0 && i >= base; --i) {
    const int taken =
        std::min(starts[i + 1] - starts[i] - side_bits(i), -spare);
    for (int j = 1; j <= i; ++j) starts[j] += taken;
    spare += taken;
  }
  for (int i = 0; i < count; ++i) starts[i] = std::min(starts[i], payload.end);
  for (int i = 0; i < count; ++i)
    layers.items[i].bits = {starts[i], starts[i + 1]};
}

}  // namespace

Layers PlanLayers(const Header& header, uint32_t sample_rate_hz,
                  Range payload) {
  Layers layers;
  if (header.ics.max_band == 0) return layers;
  DivideLines(header, LineSteps(sample_rate_hz), layers);
  DivideSideInformation(header, std::span(layers.items).first(layers.count));
  DivideBits(header, sample_rate_hz, payload, layers);
  return layers;
}

}  // namespace loudmill::bsac
