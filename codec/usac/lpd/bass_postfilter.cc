#include "codec/usac/lpd/bass_postfilter.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "codec/spectral/bands.h"
#include "codec/usac/lpd/tables.h"
#include "codec/usac/lpd/vector_math.h"

namespace loudmill::usac {
namespace {

// Encoders may have found a multiple of the true period.
bool RepeatsAtHalfLag(const float* speech, int lag) {
  constexpr int kExtra = 96;
  const float* const start = speech - kExtra;
  const Products sums =
      Correlate(start, start - lag / 2, kExtra + kSubframeLength);
  // A normalised correlation above 0.95 counts as the same period.
  return sums.ab + 0.01F >
         0.95F * std::sqrt((sums.aa + 0.01F) * (sums.bb + 0.01F));
}

// What in one subframe does not repeat at the pitch lag. It looks a period
// back, and also a period ahead as far as `known_samples` allow.
void FindNoise(const float* speech, int lag, int known_samples, float* noise) {
  const Products past = Correlate(speech, speech - lag, kSubframeLength);
  float gain = std::min(past.ab / (past.bb + 1e-6F), 1.0F);
  if (!(gain > 0)) {
    std::fill_n(noise, kSubframeLength, 0.0F);
    return;
  }
  if (RepeatsAtHalfLag(speech, lag)) lag /= 2;
  const int two_sided = std::clamp(known_samples - lag, 0, kSubframeLength);
  if (two_sided > 0) {
    // An onset ahead must not leak back into this subframe.
    const Products ahead = Correlate(speech, speech + lag, two_sided);
    gain = std::min(gain, std::sqrt((ahead.aa + 0.01F) / (ahead.bb + 0.01F)));
    Mix(gain / 2, speech, -gain / 4, speech - lag, two_sided, noise);
    Mix(1, noise, -gain / 4, speech + lag, two_sided, noise);
  }
  for (int i = two_sided; i < kSubframeLength; ++i) {
    noise[i] = gain / 2 * (speech[i] - speech[i - lag]);
  }
}

}  // namespace

void BassPostFilter::Apply(const float* speech, size_t known_samples,
                           std::span<const int> lags, std::span<float> out) {
  if (!has_noise_ && std::ranges::max(lags) == 0) {
    std::copy_n(speech, out.size(), out.begin());
    return;
  }
  alignas(64) std::array<float, kVectorPadding + kSubframeLength +
                                    spectral::kMaxFrameLength>
      storage;
  float* const noise = &storage[kVectorPadding];
  std::ranges::copy(noise_, noise - kReach);
  for (size_t i = 0; i < lags.size(); ++i) {
    const size_t at = (i + 1) * kSubframeLength;
    if (lags[i] == 0) {
      std::fill_n(noise + at, kSubframeLength, 0.0F);
    } else {
      FindNoise(speech + at, lags[i], static_cast<int>(known_samples - at),
                noise + at);
    }
  }
  std::copy_n(noise + out.size() - kReach, noise_.size(), noise_.begin());
  has_noise_ = std::ranges::max(lags.last(2)) > 0;

  std::array<float, 2 * kReach + 1> low_pass;
  std::ranges::reverse_copy(kBassLowPass, low_pass.begin());
  std::ranges::copy(kBassLowPass, &low_pass[kReach]);
  Fir(low_pass, noise - kReach, out.size(), out.data());
  Mix(1, speech, -1, out.data(), out.size(), out.data());
}

}  // namespace loudmill::usac
