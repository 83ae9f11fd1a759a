#ifndef CODEC_USAC_SBR_PVC_TABLES_H_
#define CODEC_USAC_SBR_PVC_TABLES_H_

#include <array>
#include <cstdint>

namespace loudmill::usac::sbr {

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

}  // namespace loudmill::usac::sbr

#endif  // CODEC_USAC_SBR_PVC_TABLES_H_
