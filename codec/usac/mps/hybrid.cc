#include "codec/usac/mps/hybrid.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdlib>
#include <numbers>
#include <numeric>
#include <span>

#include "codec/dsp/transpose.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/mps/hybrid.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/usac/mps/hybrid_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::mps::HWY_NAMESPACE {
namespace {

constexpr int kTaps = HybridAnalysis::kTaps;
constexpr int kQmfBandOf[kSplitBands] = {0, 0, 0, 0, 0, 0, 1, 1, 2, 2};

// The oldest sample's tap comes first.
struct Filter {
  std::array<float, kTaps> re;
  std::array<float, kTaps> im;
};

// QMF band 0 is split in eight and the others in two. Of the eight, those that
// only hold the neighbours' leakage are merged in pairs.
std::array<Filter, kSplitBands> MakeFilters() {
  // Each low-pass, from its centre outwards.
  constexpr double kEighth[] = {0.125,
                                0.11793710567217,
                                0.09885108575264,
                                0.07266113929591,
                                0.04546865930473,
                                0.02270420949825,
                                0.00746082949812};
  constexpr double kHalf[] = {0.5, 0.30596630545168, 0, -0.07293139167538,
                              0,   0.01899487526049, 0};
  constexpr int kBandOfEighth[] = {2, 3, 4, 5, 5, 4, 0, 1};
  std::array<Filter, kSplitBands> filters = {};
  for (int tap = 0; tap < kTaps; ++tap) {
    const int offset = tap - kTaps / 2;
    for (int part = 0; part < 8; ++part) {
      const double angle = -std::numbers::pi * offset * (2 * part + 1) / 8;
      const double weight = kEighth[std::abs(offset)];
      Filter& filter = filters[kBandOfEighth[part]];
      filter.re[tap] += static_cast<float>(weight * std::cos(angle));
      filter.im[tap] += static_cast<float>(weight * std::sin(angle));
    }
    // An odd QMF band is mirrored, so its high-pass gives the lower half.
    const auto low = static_cast<float>(kHalf[std::abs(offset)]);
    filters[7].re[tap] = filters[8].re[tap] = low;
    filters[6].re[tap] = filters[9].re[tap] = offset % 2 == 0 ? low : -low;
  }
  return filters;
}

}  // namespace

void AnalysisKernel(std::span<const sbr::QmfSlot> in, float gain,
                    HybridAnalysis::Rows& rows, std::span<HybridSlot> out) {
  static const std::array filters = MakeFilters();
  const size_t slots = in.size();
  for (size_t slot = 0; slot < slots; ++slot) {
    for (int band = 0; band < sbr::kQmfBands; band += kLanes) {
      StoreHybrid(
          Scaled(sbr::HWY_NAMESPACE::LoadBands(in[slot], band), Splat(gain)),
          out[slot], band + kHybridOffset);
    }
    for (size_t band = 0; band < 3; ++band) {
      rows.re[band][kTaps - 1 + slot] = gain * in[slot].re[band];
      rows.im[band][kTaps - 1 + slot] = gain * in[slot].im[band];
    }
  }
  constexpr size_t kTile = 16;
  HWY_ALIGN float by_band[2 * kTile][kTile] = {};
  for (size_t first = 0; first < slots; first += kTile) {
    for (int band = 0; band < kSplitBands; ++band) {
      const float* const re = &rows.re[kQmfBandOf[band]][first];
      const float* const im = &rows.im[kQmfBandOf[band]][first];
      for (size_t at = 0; at < kTile; at += kLanes) {
        Complexes sum = ComplexZeros();
#pragma GCC unroll 13
        for (int tap = 0; tap < kTaps; ++tap) {
          sum = ProductSum(
              {Splat(filters[band].re[tap]), Splat(filters[band].im[tap])},
              {LoadAt(re + at + tap), LoadAt(im + at + tap)}, sum);
        }
        StoreAt(sum.re, &by_band[band][at]);
        StoreAt(sum.im, &by_band[kTile + band][at]);
      }
    }
    HWY_ALIGN float by_slot[kTile][2 * kTile];
    dsp::TransposeMatrix(by_band[0], kTile, 2 * kTile, kTile, by_slot[0],
                         2 * kTile);
    for (size_t i = 0; i < kTile; ++i) {
      std::copy_n(by_slot[i], kSplitBands, out[first + i].re.begin());
      std::copy_n(by_slot[i] + kTile, kSplitBands, out[first + i].im.begin());
    }
  }
  for (size_t band = 0; band < 3; ++band) {
    std::copy_n(&rows.re[band][slots], kTaps - 1, rows.re[band].begin());
    std::copy_n(&rows.im[band][slots], kTaps - 1, rows.im[band].begin());
  }
}

void SynthesisKernel(std::span<const HybridSlot> in,
                     std::span<sbr::QmfSlot> out) {
  const auto merge = [](const HybridValues& from,
                        sbr::BandValues& to) HWY_ATTR {
    for (int band = 0; band < sbr::kQmfBands; band += kLanes) {
      StoreAt(LoadAt(&from[band + kHybridOffset]), &to[band]);
    }
    to[0] = std::accumulate(from.begin() + 1, from.begin() + 6, from[0]);
    to[1] = from[6] + from[7];
    to[2] = from[8] + from[9];
  };
  for (size_t slot = 0; slot < in.size(); ++slot) {
    merge(in[slot].re, out[slot].re);
    merge(in[slot].im, out[slot].im);
  }
}

}  // namespace loudmill::usac::mps::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac::mps {

HWY_EXPORT(AnalysisKernel);
HWY_EXPORT(SynthesisKernel);

void HybridAnalysis::Analyze(std::span<const sbr::QmfSlot> in, float gain,
                             std::span<HybridSlot> out) {
  HWY_DYNAMIC_DISPATCH(AnalysisKernel)(in, gain, rows_, out);
}

void SynthesizeHybrid(std::span<const HybridSlot> in,
                      std::span<sbr::QmfSlot> out) {
  HWY_DYNAMIC_DISPATCH(SynthesisKernel)(in, out);
}

}  // namespace loudmill::usac::mps
#endif  // HWY_ONCE
