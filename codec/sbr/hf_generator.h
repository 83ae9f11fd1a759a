#ifndef CODEC_SBR_HF_GENERATOR_H_
#define CODEC_SBR_HF_GENERATOR_H_

#include <array>
#include <cstdint>
#include <span>

#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/prediction.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// bs_sbr_preprocessing: the gains that take the coarse slope, a cubic in dB,
// out of the lowest `bands` bands before they are patched.
BandValues FlatteningGains(std::span<const QmfSlot> slots, int bands);

// Fills the high band with a more or less whitened copy of its source: ISO/IEC
// 14496-3, 4.6.18.6.
class HfGenerator {
 public:
  explicit HfGenerator(int slot_rate) : slot_rate_(slot_rate) {}

  // `source` is the low band, or with harmonic patching the transposer's
  // output. It and `high` are frames of a SlotBuffer with the overhang after.
  void Generate(const Layout& layout, const ChannelFrame& frame,
                const QmfSlot* source, QmfSlot* high);

 private:
  void UpdateChirps(const ChannelFrame& frame, int noise_bands);

  int slot_rate_;
  std::array<uint8_t, kMaxNoiseBands> previous_modes_ = {};
  std::array<float, kMaxNoiseBands> chirps_ = {};
  BandFilters whitening_ = {};  // By source band.
  BandFilters filters_ = {};    // By target band.
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_HF_GENERATOR_H_
