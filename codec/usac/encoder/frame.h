// What the stages of the encoder hand one another.

#ifndef CODEC_USAC_ENCODER_FRAME_H_
#define CODEC_USAC_ENCODER_FRAME_H_

#include <array>
#include <cmath>
#include <cstdint>
#include <span>

#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"

namespace loudmill::usac::encoding {

using spectral::BandTable;
using spectral::BandTables;
using spectral::Ics;
using spectral::kMaxBands;
using spectral::kShortWindows;
using spectral::PerBand;

inline constexpr int kFrameLines = 1024;
inline constexpr int kShortLines = kFrameLines / kShortWindows;
inline constexpr int kMaxShortBands = 15;

// The lines of one long window, or of eight short ones in turn.
struct alignas(64) Lines : std::array<float, kFrameLines> {};
using BandRow = std::array<float, kMaxBands + 1>;

// The edges of the first `count` bands.
inline std::span<const uint16_t> Edges(const BandTable& table, int count) {
  return std::span(table.edges).first(count + 1);
}

inline float Width(const BandTable& table, int band) {
  return static_cast<float>(table.edges[band + 1] - table.edges[band]);
}

inline float DbToPower(float db) { return std::exp2(db * 0.33219281F); }

// The core coder of one element.
struct CoreSetup {
  uint32_t sample_rate_hz = 0;
  int channels = 1;
  bool is_lfe = false;
  BandTables tables = {};
  int long_bands = 0;  // How many are coded at most.
  int short_bands = 0;
};

// A spectrum, and what errors in it cost. Every choice of the encoder minimises
// the frame's bits plus these costs, times the precision that the rate control
// sets.
struct WeightedSpectrum {
  Lines lines;
  // Of a squared error in a line.
  PerBand<float> noise_weights;
  // Of a squared error in the root of a band's energy.
  PerBand<float> envelope_weights;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_FRAME_H_
