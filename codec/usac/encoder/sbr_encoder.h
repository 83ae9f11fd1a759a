// Spectral band replication at 2:1 (ISO/IEC 23003-3, 7.5, after ISO/IEC
// 14496-3, 4.6.18): halves the rate for the core, and describes the band above
// it.

#ifndef CODEC_USAC_ENCODER_SBR_ENCODER_H_
#define CODEC_USAC_ENCODER_SBR_ENCODER_H_

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"
#include "codec/usac/encoder/sbr_syntax.h"

namespace loudmill::usac::encoding {

inline constexpr size_t kSbrFrameSamples = 2048;

// One channel at both rates.
class Downsampler {
 public:
  // From its input to the decoder's output: its own filter, and the decoder's
  // QMF banks.
  static constexpr int kDelaySamples = 64 + 962;

  // Takes kSbrFrameSamples, and gives half as many.
  void Add(std::span<const float> samples, std::span<float> core);

  // The samples that the latest frame's envelopes describe.
  std::span<const float> envelope_samples() const {
    return std::span(samples_).first(kSbrFrameSamples);
  }

 private:
  // The filter's delay, and the six slots by which envelopes trail the core.
  static constexpr size_t kHistory = 64 + 6 * sbr::kQmfBands;

  std::array<float, kHistory + kSbrFrameSamples> samples_ = {};
};

class SbrEncoder {
 public:
  SbrEncoder(sbr::Layout layout, int channels);

  // UsacSbrData() for Downsampler::envelope_samples() of each channel. The
  // channels of a pair share their grid.
  void Encode(std::span<const std::span<const float>> samples, bool independent,
              BitWriter& bits);

 private:
  static constexpr int kSlots = 32;
  static constexpr int kCells = 8;  // Envelopes are made of whole cells.

  struct Channel {
    sbr::QmfAnalysis analysis{sbr::kQmfBands};
    std::array<sbr::QmfSlot, kSlots> slots = {};
    // The mean power of each band at high resolution, and its logarithm.
    std::array<sbr::BandValues, kCells> powers = {};
    std::array<sbr::BandValues, kCells> octaves = {};
    // By QMF band: the power that can and cannot be predicted, over a few
    // frames.
    sbr::BandValues tonal = {};
    sbr::BandValues noisy = {};
  };

  void Analyse(std::span<const float> samples, Channel& channel) const;
  float MeanPower(const Channel& channel, int first_cell, int end_cell,
                  sbr::BandRange bands) const;
  float EnvelopeCost(int first_cell, int end_cell, bool high_resolution) const;
  void ChooseGrid(SbrFrame& frame) const;
  void ChooseEnvelopes(SbrFrame& frame) const;
  void ChooseNoise(SbrFrame& frame) const;

  sbr::Layout layout_;
  std::vector<Channel> channels_;
  SbrWriter writer_;
};

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_SBR_ENCODER_H_
