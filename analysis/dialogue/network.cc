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
using Floats = hn::CappedTag<float, kSeriesLanes>;
using Vector = hn::Vec<Floats>;

// `weights` has, for each bundle of outputs, those of each row.
void ConvolveKernel(const NetworkLayer& layer, const float* weights,
                    const Series& inputs, Series& outputs) {
  const Floats d;
  constexpr size_t kBundle = NetworkLayer::kBundle;
  const size_t stride = inputs.stride();
  for (size_t first = 0; first < layer.outputs; first += kBundle) {
    for (size_t time = 0; time < outputs.length(); time += hn::Lanes(d)) {
      const float* weight = weights + first * layer.rows();
      const float* const oldest = inputs.row(0) + time - layer.reach();
      std::array<Vector, kBundle> sums;
      sums.fill(hn::Zero(d));
      for (size_t tap = 0; tap < layer.taps; ++tap) {
        const float* input = oldest + tap * layer.dilation;
        for (size_t row = 0; row < layer.inputs; ++row, input += stride) {
          const Vector value = hn::LoadU(d, input);
          for (Vector& sum : sums) {
            sum = hn::MulAdd(value, hn::Set(d, *weight++), sum);
          }
        }
      }
      for (size_t i = 0; i < kBundle; ++i) {
        Vector value = hn::Add(sums[i], hn::Set(d, weight[i]));
        if (layer.is_rectified) value = hn::Max(value, hn::Zero(d));
        if (layer.residual_tap) {
          value = hn::Add(
              value, hn::LoadU(d, oldest + (first + i) * stride +
                                      *layer.residual_tap * layer.dilation));
        }
        hn::StoreU(value, d, outputs.row(first + i) + time);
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

constexpr float kWeightUnit = 1.0F / 4096;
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

std::vector<std::vector<float>> LoadWeights() {
  std::vector<std::vector<float>> layers;
  const int16_t* code = kWeightCodes;
  for (const NetworkLayer& layer : kLayers) {
    std::vector<float>& weights =
        layers.emplace_back(layer.rows() * InBundles(layer.outputs));
    for (size_t row = 0; row < layer.rows(); ++row) {
      for (size_t output = 0; output < layer.outputs; ++output) {
        weights[(output / kBundle * layer.rows() + row) * kBundle +
                output % kBundle] = kWeightUnit * static_cast<float>(*code++);
      }
    }
  }
  return layers;
}

void Stack(const Series& frames, Series& steps) {
  for (size_t frame = 0; frame < SpeechNetwork::kFramesPerStep; ++frame) {
    for (size_t row = 0; row < kFrameWidth; ++row) {
      const float* const from = frames.row(row) + frame;
      float* const to = steps.row(frame * kFrameWidth + row);
      for (size_t step = 0; step < SpeechNetwork::kBatchSteps; ++step) {
        to[step] = from[step * SpeechNetwork::kFramesPerStep];
      }
    }
  }
}

}  // namespace

SpeechNetwork::SpeechNetwork()
    : stacked_(kLayers[kFrameLayers].inputs, kBatchSteps) {
  size_t rows = SpeechFeatures::kCount;
  for (const NetworkLayer& layer : kLayers) {
    inputs_.emplace_back(
        rows, inputs_.size() <= kFrameLayers ? kBatchFrames : kBatchSteps,
        layer.reach());
    rows = InBundles(layer.outputs);
  }
  inputs_.emplace_back(rows, kBatchSteps);
}

std::span<const float> SpeechNetwork::Run() {
  static const auto& weights = *new auto(LoadWeights());
  for (size_t index = 0; index < std::size(kLayers); ++index) {
    if (index == kFrameLayers) Stack(inputs_[index], stacked_);
    Series& inputs = index == kFrameLayers ? stacked_ : inputs_[index];
    HWY_DYNAMIC_DISPATCH(ConvolveKernel)
    (kLayers[index], weights[index].data(), inputs, inputs_[index + 1]);
    inputs.Advance();
  }
  return {inputs_.back().row(0), kBatchSteps};
}

}  // namespace loudmill
#endif  // HWY_ONCE
