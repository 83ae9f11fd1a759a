#ifndef CODEC_SBR_PVC_H_
#define CODEC_SBR_PVC_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// The groups of bands below the crossover that PVC predicts from.
inline constexpr int kPvcLowGroups = 3;

struct PvcCodebook {
  int groups;       // Above the crossover.
  int group_width;  // In QMF bands, times the QMF slots in a time slot.
  std::array<int, 2> smoothing_slots;  // By nsMode.
  std::array<int, 2> class_starts;     // The first pvcID of classes 1 and 2.
  std::array<float, kPvcLowGroups> weight_steps;
  float offset_step_db;
  const int8_t* weights;  // [class][low group][group]
  const int8_t* offsets;  // [pvcID][group]
};

// `mode` is bs_pvc_mode, 1 or 2.
const PvcCodebook& PvcCodebookOf(int mode);

// Predictive vector coding: the high band's envelope in each time slot is a
// linear function, in dB, of the recent levels just below the crossover.
class PvcPredictor {
 public:
  explicit PvcPredictor(int slot_rate) : slot_rate_(slot_rate) {}

  // Measures a frame of the low band. Unless it `continues` the previous PVC
  // frame at the same crossover, `first_slot` stands in for all earlier ones.
  void StartFrame(const QmfSlot* low, int crossover, bool continues,
                  int first_slot);

  // Sets `energies` within `range` for one time slot.
  void Predict(const PvcFrame& frame, int slot, BandRange range,
               BandValues& energies) const;

 private:
  using Levels = std::array<float, kPvcLowGroups>;  // In dB.

  int slot_rate_;
  int crossover_ = 0;
  // The previous frame, then this one.
  std::array<Levels, size_t{2}* kTimeSlots> levels_ = {};
};

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_PVC_H_
