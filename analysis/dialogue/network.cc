#include "analysis/dialogue/network.h"

#include <algorithm>
#include <cstdint>
#include <iterator>

#include "analysis/dialogue/kernels.h"

namespace loudmill {
namespace {

struct Layer {
  enum Kind { kRectified, kResidual, kLinear };

  size_t inputs;
  size_t outputs;
  size_t taps;
  size_t dilation;
  size_t stride;
  Kind kind;

  constexpr size_t rows() const { return taps * inputs + 1; }  // With a bias.
  constexpr size_t reach() const { return (taps - 1) * dilation; }
};

constexpr size_t kWidth = 48;
constexpr size_t kFrames = SpeechFeatures::kFramesPerStep;
constexpr Layer kLayers[] = {
    {SpeechFeatures::kCount, kWidth, 3, 1, 1, Layer::kRectified},
    {kWidth, kWidth, 3, 2, 1, Layer::kRectified},
    {kWidth, kWidth, kFrames, 1, kFrames, Layer::kRectified},
    {kWidth, kWidth, 3, 1, 1, Layer::kResidual},
    {kWidth, kWidth, 3, 2, 1, Layer::kResidual},
    {kWidth, kWidth, 3, 4, 1, Layer::kResidual},
    {kWidth, kWidth, 3, 8, 1, Layer::kResidual},
    {kWidth, 1, 1, 1, 1, Layer::kLinear},
};

constexpr float kWeightUnit = 1.0F / 4096;
constexpr int16_t kWeightCodes[] = {
#include "analysis/dialogue/model.inc"
};
static_assert(std::size(kWeightCodes) == [] {
  size_t count = 0;
  for (const Layer& layer : kLayers) count += layer.rows() * layer.outputs;
  return count;
}());

std::vector<Matrix> LoadWeights() {
  std::vector<Matrix> matrices;
  const int16_t* code = kWeightCodes;
  for (const Layer& layer : kLayers) {
    Matrix& matrix = matrices.emplace_back(layer.rows(), layer.outputs);
    for (size_t row = 0; row < matrix.rows; ++row) {
      for (size_t column = 0; column < layer.outputs; ++column) {
        matrix.row(row)[column] = kWeightUnit * static_cast<float>(*code++);
      }
    }
  }
  return matrices;
}

}  // namespace

SpeechNetwork::SpeechNetwork() {
  for (const Layer& layer : kLayers) {
    histories_.emplace_back(layer.reach() * layer.inputs);
  }
}

float SpeechNetwork::Run(const SpeechFeatures::Step& step) {
  static const auto& weights = *new std::vector<Matrix>(LoadWeights());
  values_.assign(step.begin(), step.end());
  for (size_t index = 0; index < std::size(kLayers); ++index) {
    const Layer& layer = kLayers[index];
    std::vector<float>& history = histories_[index];
    const size_t frames = values_.size() / layer.inputs;
    history.insert(history.end(), values_.begin(), values_.end());

    gathered_.clear();
    for (size_t at = layer.stride - 1; at < frames; at += layer.stride) {
      for (size_t tap = 0; tap < layer.taps; ++tap) {
        const float* input =
            &history[(at + tap * layer.dilation) * layer.inputs];
        gathered_.insert(gathered_.end(), input, input + layer.inputs);
      }
      gathered_.push_back(1);
    }
    values_.resize(frames / layer.stride * weights[index].columns);
    Multiply(gathered_, weights[index], values_.data());

    const size_t kept = layer.reach() * layer.inputs;
    for (size_t i = 0; i < values_.size() && layer.kind != Layer::kLinear;
         ++i) {
      values_[i] = std::max(values_[i], 0.0F);
      if (layer.kind == Layer::kResidual) values_[i] += history[kept + i];
    }
    history.erase(history.begin(),
                  history.end() - static_cast<ptrdiff_t>(kept));
  }
  return values_[0];
}

}  // namespace loudmill
