#ifndef CODEC_SBR_ADJUSTER_H_
#define CODEC_SBR_ADJUSTER_H_

#include <array>
#include <span>

#include "codec/sbr/assembler.h"
#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/gains.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/pvc.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// Inter-subband-sample temporal envelope shaping: within one envelope, gives
// the bands in `range` the contour in time of those below, and keeps their
// energy. `mode` is bs_inter_temp_shape_mode, 1 to 3.
void ShapeInTime(const QmfSlot* low, BandRange range, int mode,
                 std::span<QmfSlot> high);

// Shapes the generated high band to a frame's envelopes, whether sent or
// predicted: ISO/IEC 14496-3, 4.6.18.7.
class Adjuster {
 public:
  explicit Adjuster(int slot_rate) : slot_rate_(slot_rate), pvc_(slot_rate) {}

  // For a new frequency layout.
  void Restart() { assembler_.Restart(); }

  // `low` and `high` start with the frame and include its overhang.
  void Adjust(const Layout& layout, const Partition& limiter,
              const ChannelFrame& frame, const QmfSlot* low, QmfSlot* high);

 private:
  struct Job;

  // A PVC frame's overhang is shaped by the next frame, with these.
  struct Overhang {
    int sine_slots = 0;  // The time slots in which `sines` applies.
    BandSet sines = 0;
    BandSet older_sines = 0;
    int sine_position = 0;
    std::array<float, kMaxNoiseBands> noise_floor = {};
  };

  void AdjustEnvelopes(const Job& job);
  void AdjustPvcSlots(const Job& job);
  void KeepOverhang(const ChannelFrame& frame);
  // Completes goal_ from the signal in these time slots, and meets it.
  void Shape(const Job& job, const Partition& resolution, int start, int end,
             int tes_mode);

  int slot_rate_;
  PvcPredictor pvc_;
  Assembler assembler_;
  EnvelopeGoal goal_;
  Gains gains_;
  BandSet previous_sines_ = 0;
  bool starts_with_transient_ = false;
  bool follows_pvc_ = false;
  Overhang overhang_;
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_ADJUSTER_H_
