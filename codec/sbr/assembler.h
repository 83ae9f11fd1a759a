#ifndef CODEC_SBR_ASSEMBLER_H_
#define CODEC_SBR_ASSEMBLER_H_

#include <array>
#include <span>

#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/gains.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// Applies gains to the high band and adds noise and sines: ISO/IEC 14496-3,
// 4.6.18.7.6. Slots come in order of time, and each goes through both steps.
// Bands next to `range` may be overwritten.
class Assembler {
 public:
  // The gains of the last four slots, the latest first.
  struct History {
    alignas(64) std::array<BandValues, 4> signal;
    std::array<BandValues, 4> noise;
  };
  enum class Mode { kSmoothed, kUnsmoothed, kTransient };

  // For a new frequency layout. The sines keep their phase.
  void Restart() {
    has_history_ = false;
    noise_index_ = 0;
  }

  void ApplyGainsAndNoise(const Gains& gains, BandRange range, Mode mode,
                          std::span<QmfSlot> slots);
  void AddSines(const Gains& gains, BandSet sines, std::span<QmfSlot> slots);

 private:
  History history_ = {};
  bool has_history_ = false;
  int noise_index_ = 0;
  int sine_phase_ = 0;  // In quarter turns.
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_ASSEMBLER_H_
