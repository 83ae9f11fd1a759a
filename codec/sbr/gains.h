// From an envelope to gains, with limiter and boost: ISO/IEC 14496-3,
// 4.6.18.7.4 and 4.6.18.7.5.

#ifndef CODEC_SBR_GAINS_H_
#define CODEC_SBR_GAINS_H_

#include "codec/sbr/bands.h"
#include "codec/sbr/frame.h"
#include "codec/sbr/qmf.h"

namespace loudmill::sbr {

// What one envelope asks of each QMF band, and what is there.
struct EnvelopeGoal {
  alignas(64) BandValues energy = {};
  BandValues noise_floor = {};
  BandValues current_energy = {};
  BandSet sines = 0;
  BandSet near_sines = 0;  // In an envelope band that has a sine.
  bool transient = false;  // No noise is added.
};

// Amplitudes for each QMF band. Outside the SBR range they mean nothing.
struct Gains {
  alignas(64) BandValues signal = {};
  BandValues noise = {};
  BandValues sine = {};
};

// `limiter_gains` is bs_limiter_gains.
void ComputeGains(const EnvelopeGoal& goal, const Partition& limiter,
                  int limiter_gains, Gains& gains);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_GAINS_H_
