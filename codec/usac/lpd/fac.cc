#include "codec/usac/lpd/fac.h"

#include <algorithm>
#include <cmath>

#include "audio/status.h"
#include "codec/dsp/all_pole_filter.h"
#include "codec/dsp/mdct.h"
#include "codec/usac/lpd/lattice.h"
#include "codec/usac/lpd/vector_math.h"

namespace loudmill::usac {
namespace {

// Silence, with room before it for an all-pole filter's history.
class FilterBuffer {
 public:
  float* samples() { return &storage_[kHistory]; }

 private:
  static constexpr size_t kHistory = 32;
  alignas(64) std::array<float, kHistory + 2 * kMaxFacLength> storage_ = {};
};

// Adds the first `count` samples of the correction to `out`.
void AddCorrection(const FacSpectrum& fac, const Lpc& lpc, size_t count,
                   float* out) {
  if (fac.length == 0) return;
  FilterBuffer buffer;
  float* const correction = buffer.samples();
  dsp::Mdct::OfSize(fac.length)
      .Dct4(std::span(fac.lines).first(fac.length), 1,
            {correction, fac.length});
  dsp::AllPoleFilter(Weighted(lpc), correction, count, correction);
  Mix(1, out, 1, correction, count, out);
}

}  // namespace

absl::Status ParseFac(BitReader& bits, size_t length, FacSpectrum& fac) {
  fac.length = length;
  for (size_t at = 0; at < length; at += LatticePoint().size()) {
    ASSIGN_OR_RETURN(const LatticePoint point,
                     ReadLatticePoint(bits, ReadCodebookNumber(bits)));
    std::ranges::transform(point, &fac.lines[at],
                           [](int x) { return static_cast<float>(x); });
  }
  return absl::OkStatus();
}

absl::Status ParseFacWithGain(BitReader& bits, size_t length,
                              FacSpectrum& fac) {
  // fac_gain, in the steps of 20/28 dB that TCX has.
  const float gain = std::pow(10.0F, static_cast<float>(bits.Read(7)) / 28);
  RETURN_IF_ERROR(ParseFac(bits, length, fac));
  for (float& value : std::span(fac.lines).first(length)) value *= gain;
  return absl::OkStatus();
}

std::array<float, kMaxFacLength> Ringing(const Lpc& lpc,
                                         const float* boundary) {
  FilterBuffer buffer;
  float* const samples = buffer.samples();
  std::copy(boundary - dsp::kMaxAllPoleOrder, boundary,
            samples - dsp::kMaxAllPoleOrder);
  dsp::AllPoleFilter(WithPreEmphasis(lpc), samples, kMaxFacLength, samples);
  std::array<float, kMaxFacLength> ringing;
  std::copy_n(samples, ringing.size(), ringing.begin());
  return ringing;
}

void JoinMdctToAcelp(const FacSpectrum& fac, const Lpc& lpc,
                     std::span<const float> slope, float* boundary) {
  const size_t length = slope.size() / 2;
  float* const tail = boundary - length;
  for (size_t i = 0; i < length; ++i) tail[i] *= slope[slope.size() - 1 - i];
  AddCorrection(fac, lpc, fac.length, boundary - fac.length);
}

void JoinAcelpToMdct(const FacSpectrum& fac, const Lpc& lpc,
                     std::span<const float> slope, float* boundary) {
  const size_t length = slope.size() / 2;
  // What ACELP knows stands in for the missing block: its last samples,
  // mirrored, and the ringing of its filter.
  std::array<float, kMaxFacLength> ringing = Ringing(lpc, boundary);
  for (size_t i = 0; i < length; ++i) {
    const float rising = slope[length + i];
    const float falling = slope[length - 1 - i];
    ringing[i] = rising * (boundary[i] + falling * *(boundary - 1 - i)) +
                 falling * falling * ringing[i];
  }
  std::copy_n(ringing.begin(), length, boundary);
  AddCorrection(fac, lpc, slope.size(), boundary);
}

}  // namespace loudmill::usac
