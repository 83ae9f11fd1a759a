#ifndef CODEC_SBR_NOISE_TABLE_H_
#define CODEC_SBR_NOISE_TABLE_H_

#include <array>

#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

inline constexpr int kNoisePeriod = 512;

// The noise table V of ISO/IEC 14496-3. Its start is repeated at the end, so
// that a whole slot can be read from any index.
struct NoiseTable {
  std::array<float, kNoisePeriod + kQmfBands> re;
  std::array<float, kNoisePeriod + kQmfBands> im;
};
extern const NoiseTable kNoiseTable;

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_NOISE_TABLE_H_
