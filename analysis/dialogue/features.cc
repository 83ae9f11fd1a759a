#include "analysis/dialogue/features.h"

#include <algorithm>
#include <array>
#include <cstdint>
#include <numbers>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/features.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kSeriesLanes>;
using Vector = hn::Vec<Floats>;

constexpr float kSpectrumFloor = 1e-6F;

// A band's ripple is how far it stands above those within reach. There is a
// spare one at either end, for the glides.
constexpr size_t kRippleReach =
    (Spectrogram::kNarrowBands - SpeechFeatures::kRipples) / 2;
constexpr size_t kRipples = SpeechFeatures::kRipples;
constexpr size_t kGroups = 4;
constexpr size_t kGroupBands = (kRipples - 2) / kGroups;
constexpr std::array<size_t, 6> kSteadyLags = {
    0, 1, 2, 4, 8, SpeechFeatures::kLongestLag};
constexpr std::array<size_t, 2> kGlideLags = {1, 2};
static_assert(SpeechFeatures::kCount ==
              Spectrogram::kBands +
                  kGroups * (kSteadyLags.size() + kGlideLags.size()));

// To within 0.001, for a normal number above 0.
HWY_INLINE Vector Log2(Vector value) {
  const Floats d;
  const hn::RebindToSigned<Floats> integers;
  const auto bits = hn::BitCast(integers, value);
  const Vector exponent = hn::ConvertTo(
      d, hn::Sub(hn::ShiftRight<23>(bits), hn::Set(integers, 127)));
  const Vector fraction =
      hn::Mul(hn::ConvertTo(d, hn::And(bits, hn::Set(integers, (1 << 23) - 1))),
              hn::Set(d, 1.0F / (1 << 23)));
  Vector sum = hn::MulAdd(fraction, hn::Set(d, 0.1564F), hn::Set(d, -0.5773F));
  sum = hn::MulAdd(fraction, sum, hn::Set(d, 1.4209F));
  return hn::MulAdd(fraction, sum, exponent);
}

void TotalsKernel(const Series& powers, float* totals) {
  const Floats d;
  for (size_t frame = 0; frame < powers.length(); frame += hn::Lanes(d)) {
    Vector sum = hn::Zero(d);
    for (size_t band = 0; band < Spectrogram::kBands; ++band) {
      sum = hn::Add(sum, hn::LoadU(d, powers.row(band) + frame));
    }
    hn::StoreU(sum, d, totals + frame);
  }
}

HWY_INLINE void CompareRipples(const Series& ripples, size_t frame,
                               size_t group, Series& features) {
  const Floats d;
  const size_t stride = ripples.stride();
  std::array<Vector, kSteadyLags.size() + kGlideLags.size()> sums;
  sums.fill(hn::Zero(d));
  const float* ripple = ripples.row(1 + group * kGroupBands) + frame;
  for (size_t band = 0; band < kGroupBands; ++band, ripple += stride) {
    const Vector now = hn::LoadU(d, ripple);
    auto sum = sums.begin();
    for (const size_t lag : kSteadyLags) {
      *sum = hn::MulAdd(now, hn::LoadU(d, ripple - lag), *sum);
      ++sum;
    }
    for (const size_t lag : kGlideLags) {
      *sum = hn::MulAdd(now,
                        hn::Sub(hn::LoadU(d, ripple + stride - lag),
                                hn::LoadU(d, ripple - stride - lag)),
                        *sum);
      ++sum;
    }
  }
  for (size_t i = 0; i < sums.size(); ++i) {
    hn::StoreU(sums[i], d,
               features.row(Spectrogram::kBands + i * kGroups + group) + frame);
  }
}

void DescribeKernel(const Series& powers, const float* scales, Series& ripples,
                    Series& features) {
  const Floats d;
  for (size_t frame = 0; frame < powers.length(); frame += hn::Lanes(d)) {
    const Vector scale = hn::LoadU(d, scales + frame);
    std::array<Vector, Spectrogram::kBands> spectrum;
    for (size_t band = 0; band < spectrum.size(); ++band) {
      const Vector share = hn::MulAdd(hn::LoadU(d, powers.row(band) + frame),
                                      scale, hn::Set(d, kSpectrumFloor));
      spectrum[band] =
          hn::MulAdd(Log2(share), hn::Set(d, std::numbers::ln2_v<float> / 4),
                     hn::Set(d, 2));
      hn::StoreU(spectrum[band], d, features.row(band) + frame);
    }
    for (size_t band = 0; band < kRipples; ++band) {
      Vector sum = spectrum[band];
      for (size_t i = 1; i <= 2 * kRippleReach; ++i) {
        sum = hn::Add(sum, spectrum[band + i]);
      }
      hn::StoreU(hn::NegMulAdd(sum, hn::Set(d, 1.0F / (2 * kRippleReach + 1)),
                               spectrum[band + kRippleReach]),
                 d, ripples.row(band) + frame);
    }
    for (size_t group = 0; group < kGroups; ++group) {
      CompareRipples(ripples, frame, group, features);
    }
  }
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {

namespace {

HWY_EXPORT(TotalsKernel);
HWY_EXPORT(DescribeKernel);

constexpr float kLeastLevel = 1e-8F;
constexpr float kLevelDecay = 0.91201084F;  // 20 dB a second.

}  // namespace

SpeechFeatures::SpeechFeatures(size_t frames)
    : scales_(frames), ripples_(kRipples, frames, kLongestLag) {}

void SpeechFeatures::Describe(const Series& powers, Series& features) {
  HWY_DYNAMIC_DISPATCH(TotalsKernel)(powers, scales_.data());
  for (float& scale : scales_) {
    level_ = std::max({scale, level_ * kLevelDecay, kLeastLevel});
    scale = 1 / level_;
  }
  HWY_DYNAMIC_DISPATCH(DescribeKernel)
  (powers, scales_.data(), ripples_, features);
  ripples_.Advance();
}

}  // namespace loudmill
#endif  // HWY_ONCE
