#include "codec/usac/fd/prediction.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/usac/fd/prediction.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::usac::HWY_NAMESPACE {
namespace {
namespace hn = hwy::HWY_NAMESPACE;

using BandTag = hn::CappedTag<float, 4>;     // Divides every band.
using WindowTag = hn::CappedTag<float, 16>;  // Divides every window.

// One window of the downmix, with room to mirror it at both ends.
class Downmix {
 public:
  float* lines() { return &storage_[kMargin]; }

  // Takes the mid of two channels, or their side for a `sign` of -1.
  void Mix(const float* left, const float* right, float sign, size_t count) {
    const WindowTag d;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const auto sum = hn::MulAdd(hn::LoadU(d, right + i), hn::Set(d, sign),
                                  hn::LoadU(d, left + i));
      hn::Store(hn::Mul(sum, hn::Set(d, 0.5F)), d, lines() + i);
    }
  }

  void MirrorEnds(size_t count) {
    std::reverse_copy(lines(), lines() + 3, lines() - 3);
    std::reverse_copy(lines() + count - 3, lines() + count, lines() + count);
  }

 private:
  static constexpr size_t kMargin = 16;
  HWY_ALIGN std::array<float, spectral::kMaxFrameLength + 2 * kMargin> storage_;
};

// `previous` may be null.
void EstimateMdst(const MdstFilter& filter, const float* current,
                  const float* previous, size_t count, float* mdst) {
  const WindowTag d;
  // The previous window counts negatively on even lines.
  static constexpr std::array<float, 17> kSigns = {
      -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1, 1, -1};
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    auto sum = hn::Zero(d);
    if (previous != nullptr) {
      sum = hn::Mul(hn::Set(d, filter.previous[0]), hn::LoadU(d, previous + i));
      for (size_t tap = 1; tap < 4; ++tap) {
        const auto both = hn::Add(hn::LoadU(d, previous + i + tap),
                                  hn::LoadU(d, previous + i - tap));
        sum = hn::MulAdd(hn::Set(d, filter.previous[tap]), both, sum);
      }
      sum = hn::Mul(sum, hn::LoadU(d, &kSigns[i % 2]));
    }
    for (size_t tap = 1; tap < 4; ++tap) {
      const auto slope = hn::Sub(hn::LoadU(d, current + i + tap),
                                 hn::LoadU(d, current + i - tap));
      sum = hn::MulAdd(hn::Set(d, filter.current[tap]), slope, sum);
    }
    hn::Store(sum, d, mdst + i);
  }
}

// `mdst` is null for real-valued prediction.
void UpmixWindow(const spectral::Ics& ics, const Prediction& prediction,
                 int group, const float* mdst, float* left, float* right) {
  const BandTag d;
  const auto sign = hn::Set(d, prediction.from_side ? -1.0F : 1.0F);
  for (uint64_t bands = prediction.mask[group]; bands != 0;
       bands &= bands - 1) {
    const int band = std::countr_zero(bands);
    const auto real = hn::Set(d, prediction.real[group][band]);
    const auto imaginary = hn::Set(d, prediction.imaginary[group][band]);
    const size_t end = ics.bands->edges[band + 1];
    for (size_t i = ics.bands->edges[band]; i < end; i += hn::Lanes(d)) {
      const auto downmix = hn::LoadU(d, left + i);
      auto other = hn::NegMulAdd(real, downmix, hn::LoadU(d, right + i));
      if (mdst != nullptr) {
        other = hn::NegMulAdd(imaginary, hn::Load(d, mdst + i), other);
      }
      hn::StoreU(hn::Add(downmix, other), d, left + i);
      hn::StoreU(hn::Mul(hn::Sub(downmix, other), sign), d, right + i);
    }
  }
}

}  // namespace

void PredictionKernel(const spectral::Ics& ics, const Prediction& prediction,
                      const PreviousFrame& previous, float* left,
                      float* right) {
  const size_t count = ics.window_lines();
  const float sign = prediction.from_side ? -1 : 1;
  std::array<Downmix, 2> downmixes;
  HWY_ALIGN std::array<float, spectral::kMaxFrameLength> mdst;
  if (prediction.use_previous_frame) {
    downmixes[1].Mix(previous.left.last(count).data(),
                     previous.right.last(count).data(), sign, count);
    downmixes[1].MirrorEnds(count);
  }
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    if (prediction.complex) {
      Downmix& current = downmixes[window % 2];
      current.Mix(left, right, sign, count);
      for (uint64_t bands = prediction.mask[group]; bands != 0;) {
        const auto [start, end] = spectral::TakeRun(*ics.bands, bands);
        std::copy(left + start, left + end, current.lines() + start);
      }
      current.MirrorEnds(count);
      const bool has_previous = window > 0 || prediction.use_previous_frame;
      EstimateMdst(
          FindMdstFilter(ics.sequence, window == 0 ? previous.shape : ics.shape,
                         ics.shape),
          current.lines(),
          has_previous ? downmixes[1 - window % 2].lines() : nullptr,
          ics.coded_lines(), mdst.data());
    }
    UpmixWindow(ics, prediction, group,
                prediction.complex ? mdst.data() : nullptr, left, right);
    left += count;
    right += count;
  }
}

}  // namespace loudmill::usac::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::usac {

HWY_EXPORT(PredictionKernel);

namespace {

// Left slope and right: sine-sine, sine-KBD, KBD-sine, KBD-KBD.
using ByShapes = std::array<MdstTaps, 4>;

constexpr ByShapes kFullSlopes = {{{0, 0.500000F, 0, 0},
                                   {0, 0.540714F, 0.057238F, 0.045748F},
                                   {0, 0.540714F, -0.057238F, 0.045748F},
                                   {0, 0.581427F, 0, 0.091497F}}};
constexpr ByShapes kStart = {{{0, 0.567149F, 0.103791F, 0.102658F},
                              {0, 0.567861F, 0.105207F, 0.104763F},
                              {0, 0.607863F, 0.046553F, 0.148406F},
                              {0, 0.608574F, 0.047969F, 0.150512F}}};
constexpr ByShapes kStop = {{{0, 0.567149F, -0.103791F, 0.102658F},
                             {0, 0.607863F, -0.046553F, 0.148406F},
                             {0, 0.567861F, -0.105207F, 0.104763F},
                             {0, 0.608574F, -0.047969F, 0.150512F}}};
constexpr ByShapes kStopStart = {{{0, 0.634298F, 0, 0.205316F},
                                  {0, 0.635010F, 0.001416F, 0.207421F},
                                  {0, 0.635010F, -0.001416F, 0.207421F},
                                  {0, 0.635722F, 0, 0.209526F}}};

// By the shape of the left slope.
constexpr std::array<MdstTaps, 2> kAfterFullSlope = {
    {{0.318310F, 0.250000F, 0.106103F, 0},
     {0.213077F, 0.186579F, 0.123714F, 0.059509F}}};
constexpr std::array<MdstTaps, 2> kAfterShortSlope = {
    {{0.039790F, 0.039645F, 0.039212F, 0.038498F},
     {0.026631F, 0.026577F, 0.026413F, 0.026142F}}};

}  // namespace

MdstFilter FindMdstFilter(spectral::WindowSequence sequence,
                          spectral::WindowShape left,
                          spectral::WindowShape right) {
  const auto slope = static_cast<size_t>(left);
  const size_t shapes = 2 * slope + static_cast<size_t>(right);
  switch (sequence) {
    case spectral::WindowSequence::kLongStart:
      return {kStart[shapes], kAfterFullSlope[slope]};
    case spectral::WindowSequence::kLongStop:
      return {kStop[shapes], kAfterShortSlope[slope]};
    case spectral::WindowSequence::kStopStart:
      return {kStopStart[shapes], kAfterShortSlope[slope]};
    default:
      return {kFullSlopes[shapes], kAfterFullSlope[slope]};
  }
}

void ApplyPrediction(const spectral::Ics& ics, const Prediction& prediction,
                     const PreviousFrame& previous, std::span<float> left,
                     std::span<float> right) {
  HWY_DYNAMIC_DISPATCH(PredictionKernel)
  (ics, prediction, previous, left.data(), right.data());
}

}  // namespace loudmill::usac
#endif
