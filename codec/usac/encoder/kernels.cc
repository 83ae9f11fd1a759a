#include "codec/usac/encoder/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/encoder/kernels.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::encoding::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using BandTag = hn::CappedTag<float, 4>;  // Divides every band.
using WideTag = hn::CappedTag<float, 16>;

// A float's bits are its logarithm, with straight lines between the powers of
// two.
template <typename D>
HWY_INLINE hn::Vec<D> RoughLog2(D d, hn::Vec<D> value) {
  const hn::RebindToSigned<D> di;
  const auto bits = hn::Sub(hn::BitCast(di, value), hn::Set(di, 127 << 23));
  return hn::Mul(hn::ConvertTo(d, bits), hn::Set(d, 0x1p-23F));
}

template <typename D>
HWY_INLINE float Sum(D d, hn::Vec<D> values) {
  return hn::GetLane(hn::SumOfLanes(d, values));
}

}  // namespace

void BandProductsKernel(std::span<const uint16_t> edges, const float* first,
                        const float* second, float* sums) {
  const BandTag d;
  for (size_t band = 0; band + 1 < edges.size(); ++band) {
    auto sum = hn::Zero(d);
    for (size_t i = edges[band]; i < edges[band + 1]; i += hn::Lanes(d)) {
      sum = hn::MulAdd(hn::LoadU(d, first + i), hn::LoadU(d, second + i), sum);
    }
    sums[band] += Sum(d, sum);
  }
}

void BandPowersKernel(std::span<const uint16_t> edges, const float* real,
                      const float* imaginary, float* powers,
                      float* magnitudes) {
  const BandTag d;
  for (size_t band = 0; band + 1 < edges.size(); ++band) {
    auto power_sum = hn::Zero(d);
    auto magnitude_sum = hn::Zero(d);
    for (size_t i = edges[band]; i < edges[band + 1]; i += hn::Lanes(d)) {
      const auto re = hn::LoadU(d, real + i);
      const auto im = hn::LoadU(d, imaginary + i);
      const auto power =
          hn::Mul(hn::MulAdd(re, re, hn::Mul(im, im)), hn::Set(d, 0.5F));
      power_sum = hn::Add(power_sum, power);
      magnitude_sum = hn::Add(magnitude_sum, hn::Sqrt(power));
    }
    const float share = 1 / static_cast<float>(edges[band + 1] - edges[band]);
    powers[band] = Sum(d, power_sum) * share;
    magnitudes[band] = Sum(d, magnitude_sum) * share;
  }
}

void BandCostsKernel(std::span<const uint16_t> edges, const float* first,
                     const float* first_gains, const float* second,
                     const float* second_gains, float* bits) {
  const BandTag d;
  for (size_t band = 0; band + 1 < edges.size(); ++band) {
    const auto first_gain = hn::Set(d, first_gains[band]);
    const auto second_gain = hn::Set(d, second_gains[band]);
    auto sum = hn::Zero(d);
    for (size_t i = edges[band]; i < edges[band + 1]; i += hn::Lanes(d)) {
      const auto x = hn::MulAdd(hn::LoadU(d, first + i), first_gain,
                                hn::Mul(hn::LoadU(d, second + i), second_gain));
      sum = hn::Add(sum, RoughLog2(d, hn::MulAdd(x, x, hn::Set(d, 1.0F))));
    }
    bits[band] += 0.5F * Sum(d, sum);
  }
}

void CompandKernel(std::span<const float> lines, float* companded) {
  const WideTag d;
  for (size_t i = 0; i < lines.size(); i += hn::Lanes(d)) {
    const auto root = hn::Sqrt(hn::Abs(hn::LoadU(d, &lines[i])));
    hn::StoreU(hn::Mul(root, hn::Sqrt(root)), d, companded + i);
  }
}

// Each lane tries one step. Where rounding takes the share u off a companded
// line, the line itself loses 1 - (1 - u)^(4/3), which is near 4/3 u (1 - u/6).
void TryStepsKernel(std::span<const float> lines, const float* companded,
                    float rounding, StepTrials& trials) {
  const hn::CappedTag<float, StepTrials::kCount> d;
  const auto one = hn::Set(d, 1.0F);
  for (size_t lane = 0; lane < StepTrials::kCount; lane += hn::Lanes(d)) {
    const auto step = hn::Load(d, &trials.steps[lane]);
    const auto per_step = hn::Div(one, step);
    auto squared_error = hn::Load(d, &trials.squared_error[lane]);
    auto log_sum = hn::Load(d, &trials.log_sum[lane]);
    auto nonzero = hn::Load(d, &trials.nonzero[lane]);
    for (size_t i = 0; i < lines.size(); ++i) {
      const auto q = hn::Floor(
          hn::MulAdd(hn::Set(d, companded[i]), per_step, hn::Set(d, rounding)));
      const auto lost = hn::NegMulAdd(
          hn::Mul(q, step), hn::Set(d, 1 / (companded[i] + 1e-12F)), one);
      const auto share = hn::Mul(lost, hn::NegMulAdd(lost, hn::Set(d, 2.0F / 9),
                                                     hn::Set(d, 4.0F / 3)));
      const auto error = hn::Mul(hn::Min(share, one), hn::Set(d, lines[i]));
      squared_error = hn::MulAdd(error, error, squared_error);
      log_sum = hn::Add(log_sum, RoughLog2(d, hn::Add(q, one)));
      nonzero = hn::Add(nonzero, hn::Min(q, one));
    }
    hn::Store(squared_error, d, &trials.squared_error[lane]);
    hn::Store(log_sum, d, &trials.log_sum[lane]);
    hn::Store(nonzero, d, &trials.nonzero[lane]);
  }
}

float DotKernel(const float* first, const float* second, size_t count) {
  const WideTag d;
  auto sums = hn::Zero(d);
  size_t i = 0;
  for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
    sums = hn::MulAdd(hn::LoadU(d, first + i), hn::LoadU(d, second + i), sums);
  }
  float sum = Sum(d, sums);
  for (; i < count; ++i) sum += first[i] * second[i];
  return sum;
}

void FilterKernel(std::span<const float> taps, const float* in,
                  std::span<float> out) {
  const WideTag d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= out.size(); i += hn::Lanes(d)) {
    auto sum = hn::LoadU(d, &out[i]);
    for (size_t k = 0; k < taps.size(); ++k) {
      sum = hn::MulAdd(hn::Set(d, taps[k]), hn::LoadU(d, in + i + k), sum);
    }
    hn::StoreU(sum, d, &out[i]);
  }
  for (; i < out.size(); ++i) {
    for (size_t k = 0; k < taps.size(); ++k) out[i] += taps[k] * in[i + k];
  }
}

}  // namespace loudmill::usac::encoding::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac::encoding {

HWY_EXPORT(BandProductsKernel);
HWY_EXPORT(BandPowersKernel);
HWY_EXPORT(BandCostsKernel);
HWY_EXPORT(CompandKernel);
HWY_EXPORT(TryStepsKernel);
HWY_EXPORT(DotKernel);
HWY_EXPORT(FilterKernel);

void AddBandProducts(std::span<const uint16_t> edges, const float* first,
                     const float* second, float* sums) {
  HWY_DYNAMIC_DISPATCH(BandProductsKernel)(edges, first, second, sums);
}

void BandPowers(std::span<const uint16_t> edges, const float* real,
                const float* imaginary, float* powers, float* magnitudes) {
  const auto kernel = HWY_DYNAMIC_DISPATCH(BandPowersKernel);
  kernel(edges, real, imaginary, powers, magnitudes);
}

void AddBandCosts(std::span<const uint16_t> edges, const float* first,
                  const float* first_gains, const float* second,
                  const float* second_gains, float* bits) {
  const auto kernel = HWY_DYNAMIC_DISPATCH(BandCostsKernel);
  kernel(edges, first, first_gains, second, second_gains, bits);
}

void Compand(std::span<const float> lines, float* companded) {
  HWY_DYNAMIC_DISPATCH(CompandKernel)(lines, companded);
}

void TrySteps(std::span<const float> lines, const float* companded,
              float rounding, StepTrials& trials) {
  HWY_DYNAMIC_DISPATCH(TryStepsKernel)(lines, companded, rounding, trials);
}

float Dot(const float* first, const float* second, size_t count) {
  return HWY_DYNAMIC_DISPATCH(DotKernel)(first, second, count);
}

void AddFiltered(std::span<const float> taps, const float* in,
                 std::span<float> out) {
  HWY_DYNAMIC_DISPATCH(FilterKernel)(taps, in, out);
}

}  // namespace loudmill::usac::encoding
#endif
