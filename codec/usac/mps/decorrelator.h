#ifndef CODEC_USAC_MPS_DECORRELATOR_H_
#define CODEC_USAC_MPS_DECORRELATOR_H_

#include <array>
#include <span>
#include <vector>

#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/frame.h"

namespace loudmill::usac::mps {

// Makes a signal with the spectrum and envelope of the downmix that is not
// correlated with it: delays and all-pass filters, then a gain that ducks their
// reverberation.
class Decorrelator {
 public:
  static constexpr int kMaxOrder = 10;

  // Bands that share a delay and a filter.
  struct Region {
    std::array<HybridSlot, kMaxOrder> state;
    int first;
    int end;
    int delay;
    int order;
    std::array<float, kMaxOrder + 1> denominator;
  };
  struct Ducker {
    // Smoothed energies. They are linear, so bands can be grouped afterwards.
    HybridValues direct;
    HybridValues reverberant;
    BandMap groups;
  };

  // `config` is bsDecorrConfig, 0 to 2.
  Decorrelator(int config, int slots);

  // In a slot that `frame` marks as transient, the upper bands bypass the
  // filters and are only turned in phase.
  void Apply(std::span<const HybridSlot> in, const Frame& frame,
             std::span<HybridSlot> out);

 private:
  std::vector<Region> regions_;
  std::vector<HybridSlot> delay_line_;
  Ducker ducker_ = {};
};

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_DECORRELATOR_H_
