// The hybrid filter bank, which splits the three lowest QMF bands further.

#ifndef CODEC_USAC_MPS_HYBRID_H_
#define CODEC_USAC_MPS_HYBRID_H_

#include <array>
#include <span>

#include "codec/sbr/qmf.h"
#include "codec/usac/mps/bands.h"

namespace loudmill::usac::mps {

class HybridAnalysis {
 public:
  static constexpr int kTaps = 13;

  // The three lowest bands along time: history, then a frame.
  struct Rows {
    std::array<std::array<float, kTaps - 1 + kMaxSlots>, 3> re;
    std::array<std::array<float, kTaps - 1 + kMaxSlots>, 3> im;
  };

  // The split bands come out six slots late, and the others at once. The
  // padding of `out` is left alone.
  void Analyze(std::span<const sbr::QmfSlot> in, float gain,
               std::span<HybridSlot> out);

 private:
  Rows rows_ = {};
};

void SynthesizeHybrid(std::span<const HybridSlot> in,
                      std::span<sbr::QmfSlot> out);

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_HYBRID_H_
