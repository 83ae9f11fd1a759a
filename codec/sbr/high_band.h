#ifndef CODEC_SBR_HIGH_BAND_H_
#define CODEC_SBR_HIGH_BAND_H_

#include <memory>
#include <span>

#include "codec/sbr/adjuster.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/hf_generator.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"
#include "codec/sbr/slots.h"
#include "codec/sbr/transposer.h"

namespace loudmill::sbr {

// The slots by which harmonic SBR delays the core, to let the transposer run
// ahead: one frame.
constexpr int HarmonicDelay(SbrRatio ratio) {
  return kTimeSlots * SlotRate(ratio);
}

// Rebuilds one channel's high band from its low band.
class HighBand {
 public:
  // If it `transposes`, the low band is known for HarmonicDelay() slots beyond
  // the overhang. If not, harmonic patching has silence for its source.
  HighBand(const Setup& setup, bool transposes);

  // For a new frequency layout. `low` is still the previous frame.
  void Restart(const Layout& layout, const QmfSlot* low);

  // `low` is the frame of a SlotBuffer with at least the overhang after it.
  // `out` gets both bands.
  void Rebuild(const Layout& layout, const Partition& limiter,
               const ChannelFrame& frame, const QmfSlot* low,
               std::span<QmfSlot> out);

 private:
  // Where the transposer reads while the frame at `low` is rebuilt.
  const QmfSlot* TransposerInput(const QmfSlot* low) const;

  SbrRatio ratio_;
  int slot_rate_;
  bool transposes_;
  HfGenerator generator_;
  Adjuster adjuster_;
  SlotBuffer high_;
  std::unique_ptr<SlotBuffer> transposed_;
  std::unique_ptr<Transposer> transposer_;
  int previous_pitch_in_bins_ = 0;
  BandRange previous_range_ = {kQmfBands, kQmfBands};
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_HIGH_BAND_H_
