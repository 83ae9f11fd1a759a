// Forward aliasing cancellation. Where an MDCT block meets ACELP, no other
// block cancels its aliasing, so the stream carries the correction.

#ifndef CODEC_USAC_LPD_FAC_H_
#define CODEC_USAC_LPD_FAC_H_

#include <array>
#include <cstddef>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/usac/lpd/lpc.h"

namespace loudmill::usac {

inline constexpr size_t kMaxFacLength = 128;

// The DCT-IV of the correction, before the weighted synthesis filter.
struct FacSpectrum {
  size_t length = 0;  // Half the slope at its boundary; 0 if there is no FAC.
  std::array<float, kMaxFacLength> lines = {};
};

// fac_data() beside TCX, which supplies the gain later.
absl::Status ParseFac(BitReader& bits, size_t length, FacSpectrum& fac);
// fac_data() beside the frequency domain, with its own gain.
absl::Status ParseFacWithGain(BitReader& bits, size_t length, FacSpectrum& fac);

// What `lpc` would make after `boundary` without any more excitation.
std::array<float, kMaxFacLength> Ringing(const Lpc& lpc, const float* boundary);

// These work in place on the signal around `boundary`, where the MDCT block's
// samples are still folded (see dsp::Mdct::Inverse) and `lpc` holds. `slope`
// rises across it.

// Changes half a slope before `boundary`.
void JoinMdctToAcelp(const FacSpectrum& fac, const Lpc& lpc,
                     std::span<const float> slope, float* boundary);
// Changes a whole slope after `boundary`, as the correction rings on.
void JoinAcelpToMdct(const FacSpectrum& fac, const Lpc& lpc,
                     std::span<const float> slope, float* boundary);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_FAC_H_
