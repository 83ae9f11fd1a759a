#ifndef CODEC_USAC_SBR_QMF_PROTOTYPE_H_
#define CODEC_USAC_SBR_QMF_PROTOTYPE_H_

#include <cstddef>
#include <vector>

namespace loudmill::usac {

// The 10 * `bands` taps of a QMF bank's window, interpolated linearly from
// those of the 64-band bank.
std::vector<float> QmfPrototype(size_t bands);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_SBR_QMF_PROTOTYPE_H_
