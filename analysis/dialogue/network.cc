#include "analysis/dialogue/network.h"

#include <array>
#include <cstdint>
#include <iterator>

#include "analysis/dialogue/features.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/network.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Words = hn::CappedTag<int32_t, kSeriesLanes>;
using Vector = hn::Vec<Words>;

HWY_INLINE Vector Paired(Vector first, Vector second) {
  const Words d;
  const auto limited = [&](Vector value) HWY_ATTR {
    return hn::Min(hn::Max(value, hn::Set(d, INT16_MIN)),
                   hn::Set(d, INT16_MAX));
  };
  return hn::Or(hn::And(limited(first), hn::Set(d, 0xffff)),
                hn::ShiftLeft<16>(limited(second)));
}

void QuantizeKernel(const Series& features, PairSeries& pairs) {
  const hn::RebindToFloat<Words> d;
  const auto unit = hn::Set(d, 1 << NetworkLayer::kValueBits);
  for (size_t row = 0; row < pairs.rows(); ++row) {
    for (size_t time = 0; time < pairs.length(); time += hn::Lanes(d)) {
      const auto rounded = [&](size_t half) HWY_ATTR {
        return hn::NearestInt(
            hn::Mul(hn::LoadU(d, features.row(2 * row + half) + time), unit));
      };
      hn::StoreU(Paired(rounded(0), rounded(1)), Words(),
                 pairs.row(row) + time);
    }
  }
}

// The sums of one bundle of outputs, whose `weights` end with their biases.
HWY_INLINE std::array<Vector, NetworkLayer::kBundle> SumBundle(
    const NetworkLayer& layer, const int32_t* weights, const int32_t* oldest,
    size_t stride) {
  const Words d;
  const hn::Repartition<int16_t, Words> halves;
  std::array<Vector, NetworkLayer::kBundle> sums;
  sums.fill(hn::Zero(d));
  auto spills = sums;  // Only some targets use them.
  for (size_t tap = 0; tap < layer.taps; ++tap) {
    const int32_t* input = oldest + tap * layer.dilation;
    for (size_t row = 0; row < layer.inputs / 2; ++row, input += stride) {
      const auto pair = hn::BitCast(halves, hn::LoadU(d, input));
      for (size_t i = 0; i < sums.size(); ++i) {
        sums[i] = hn::ReorderWidenMulAccumulate(
            d, pair, hn::BitCast(halves, hn::Set(d, *weights++)), sums[i],
            spills[i]);
      }
    }
  }
  for (size_t i = 0; i < sums.size(); ++i) {
    sums[i] = hn::ShiftRight<NetworkLayer::kWeightBits>(
        hn::Add(hn::RearrangeToOddPlusEven(sums[i], spills[i]),
                hn::Set(d, weights[i])));
    if (layer.is_rectified) sums[i] = hn::Max(sums[i], hn::Zero(d));
  }
  return sums;
}

// `weights` has, for each bundle of outputs, those of each pair of rows.
void ConvolveKernel(const NetworkLayer& layer, const int32_t* weights,
                    const PairSeries& inputs, PairSeries& outputs) {
  const Words d;
  const size_t stride = inputs.stride();
  for (size_t first = 0; first < layer.outputs;
       first += NetworkLayer::kBundle) {
    for (size_t time = 0; time < outputs.length(); time += hn::Lanes(d)) {
      const int32_t* const oldest = inputs.row(0) + time - layer.reach();
      auto sums =
          SumBundle(layer, weights + first * layer.words(), oldest, stride);
      for (size_t i = 0; i < sums.size(); i += 2) {
        const size_t row = (first + i) / 2;
        if (layer.residual_tap) {
          const Vector pair = hn::LoadU(
              d, oldest + row * stride + *layer.residual_tap * layer.dilation);
          sums[i] =
              hn::Add(sums[i], hn::ShiftRight<16>(hn::ShiftLeft<16>(pair)));
          sums[i + 1] = hn::Add(sums[i + 1], hn::ShiftRight<16>(pair));
        }
        hn::StoreU(Paired(sums[i], sums[i + 1]), d, outputs.row(row) + time);
      }
    }
  }
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {
namespace {

HWY_EXPORT(QuantizeKernel);
HWY_EXPORT(ConvolveKernel);

constexpr size_t kBundle = NetworkLayer::kBundle;

// The first layers work on frames, and the rest on steps.
constexpr size_t kFrameLayers = 2;
constexpr size_t kFrameWidth = 48;
constexpr size_t kWidth = 64;
constexpr NetworkLayer kLayers[] = {
    {SpeechFeatures::kCount, kFrameWidth, 2},
    {kFrameWidth, kFrameWidth, 3, 2},
    {kFrameWidth * SpeechNetwork::kFramesPerStep, kWidth},
    {kWidth, kWidth, 3, 1, 1},
    {kWidth, kWidth, 3, 2, 1},
    {kWidth, kWidth, 3, 4, 1},
    {kWidth, kWidth, 3, 8, 1},
    {kWidth, kWidth, 3, 16, 2},
    {kWidth, kWidth, 3, 1, 1},
    {.inputs = kWidth, .outputs = 1, .is_rectified = false},
};

constexpr int16_t kWeightCodes[] = {
#include "analysis/dialogue/model.inc"
};
static_assert(std::size(kWeightCodes) == [] {
  size_t count = 0;
  for (const NetworkLayer& layer : kLayers)
    count += layer.rows() * layer.outputs;
  return count;
}());

size_t InBundles(size_t outputs) {
  return (outputs + kBundle - 1) / kBundle * kBundle;
}

std::vector<std::vector<int32_t>> LoadWeights() {
  constexpr int32_t kRounding = 1 << (NetworkLayer::kWeightBits - 1);
  std::vector<std::vector<int32_t>> layers;
  const int16_t* code = kWeightCodes;
  for (const NetworkLayer& layer : kLayers) {
    std::vector<int32_t>& words =
        layers.emplace_back(layer.words() * InBundles(layer.outputs));
    for (size_t row = 0; row < layer.rows(); ++row) {
      const bool is_bias = row + 1 == layer.rows();
      for (size_t output = 0; output < layer.outputs; ++output, ++code) {
        words[(output / kBundle * layer.words() + row / 2) * kBundle +
              output % kBundle] |=
            is_bias ? (*code << NetworkLayer::kValueBits) + kRounding
                    : (*code & 0xffff) << (row % 2 * 16);
      }
    }
  }
  return layers;
}

void Stack(const PairSeries& frames, PairSeries& steps) {
  for (size_t frame = 0; frame < SpeechNetwork::kFramesPerStep; ++frame) {
    for (size_t row = 0; row < kFrameWidth / 2; ++row) {
      const int32_t* const from = frames.row(row) + frame;
      int32_t* const to = steps.row(frame * kFrameWidth / 2 + row);
      for (size_t step = 0; step < SpeechNetwork::kBatchSteps; ++step) {
        to[step] = from[step * SpeechNetwork::kFramesPerStep];
      }
    }
  }
}

}  // namespace

SpeechNetwork::SpeechNetwork()
    : features_(SpeechFeatures::kCount, kBatchFrames),
      stacked_(kLayers[kFrameLayers].inputs / 2, kBatchSteps) {
  size_t rows = SpeechFeatures::kCount;
  for (const NetworkLayer& layer : kLayers) {
    inputs_.emplace_back(
        rows / 2, inputs_.size() <= kFrameLayers ? kBatchFrames : kBatchSteps,
        layer.reach());
    rows = InBundles(layer.outputs);
  }
  inputs_.emplace_back(rows / 2, kBatchSteps);
}

std::span<const float> SpeechNetwork::Run() {
  static const auto& weights = *new auto(LoadWeights());
  HWY_DYNAMIC_DISPATCH(QuantizeKernel)(features_, inputs_.front());
  for (size_t index = 0; index < std::size(kLayers); ++index) {
    if (index == kFrameLayers) Stack(inputs_[index], stacked_);
    PairSeries& inputs = index == kFrameLayers ? stacked_ : inputs_[index];
    HWY_DYNAMIC_DISPATCH(ConvolveKernel)
    (kLayers[index], weights[index].data(), inputs, inputs_[index + 1]);
    inputs.Advance();
  }
  for (size_t step = 0; step < kBatchSteps; ++step) {
    odds_[step] =
        static_cast<float>(static_cast<int16_t>(inputs_.back().row(0)[step])) /
        (1 << NetworkLayer::kValueBits);
  }
  return odds_;
}

}  // namespace loudmill
#endif  // HWY_ONCE
