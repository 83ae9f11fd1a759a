#include "analysis/dialogue/speech_detector.h"

#include <span>
#include <utility>

#include "analysis/flush_denormals.h"

namespace loudmill {
namespace {

constexpr size_t kStep = SpeechFeatures::kStepSamples;
constexpr size_t kMargin = SpeechFeatures::kMarginSamples;

}  // namespace

SpeechDetector::SpeechDetector(std::function<void(float)> on_odds)
    : on_odds_(std::move(on_odds)), samples_(kMargin) {}

void SpeechDetector::Add(const AudioBlock& block) {
  const FlushDenormals flush_denormals;
  voice_band_.Add(block, samples_);
  RunSteps();
}

void SpeechDetector::Finish() {
  const FlushDenormals flush_denormals;
  voice_band_.Finish(samples_);
  samples_.resize(samples_.size() + (SpeechNetwork::kDelaySteps + 1) * kStep +
                  kMargin - 1);
  RunSteps();
}

void SpeechDetector::RunSteps() {
  std::span<const float> rest = samples_;
  for (; rest.size() >= kStep + 2 * kMargin; rest = rest.subspan(kStep)) {
    const float odds = network_.Run(features_.Describe(rest));
    if (++steps_ > SpeechNetwork::kDelaySteps) on_odds_(odds);
  }
  samples_.erase(samples_.begin(),
                 samples_.end() - static_cast<ptrdiff_t>(rest.size()));
}

}  // namespace loudmill
