#include "analysis/dialogue/speech_detector.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#include "analysis/flush_denormals.h"

namespace loudmill {
namespace {

constexpr size_t kStep =
    SpeechNetwork::kFramesPerStep * Spectrogram::kFrameSamples;
constexpr size_t kBatch = SpeechNetwork::kBatchSteps * kStep;
constexpr size_t kMargin = Spectrogram::kMarginSamples;
static_assert(10 * kStep == VoiceBand::kRateHz);

// By then even the features' level has come down from full scale.
constexpr size_t kSettledSteps = SpeechNetwork::kMemorySteps + 16;

}  // namespace

SpeechDetector::SpeechDetector(std::function<void(float)> on_odds)
    : on_odds_(std::move(on_odds)),
      samples_(kMargin),
      spectrogram_(SpeechNetwork::kBatchFrames),
      features_(SpeechNetwork::kBatchFrames) {}

void SpeechDetector::Add(const AudioBlock& block) {
  const FlushDenormals flush_denormals;
  voice_band_.Add(block, samples_);
  RunBatches(SIZE_MAX);
}

void SpeechDetector::Finish() {
  const FlushDenormals flush_denormals;
  voice_band_.Finish(samples_);
  const size_t steps_left = (samples_.size() - kMargin + kStep - 1) / kStep +
                            SpeechNetwork::kDelaySteps;
  samples_.resize(steps_left * kStep + kBatch - kStep + 2 * kMargin);
  RunBatches(steps_ + steps_left);
}

void SpeechDetector::RunBatches(size_t most_steps) {
  std::span<const float> rest = samples_;
  for (; rest.size() >= kBatch + 2 * kMargin; rest = rest.subspan(kBatch)) {
    const bool is_silent =
        std::ranges::all_of(rest.first(kBatch + 2 * kMargin),
                            [](float sample) { return sample == 0; });
    silent_steps_ = is_silent ? silent_steps_ + SpeechNetwork::kBatchSteps : 0;
    if (silent_steps_ <= kSettledSteps) {
      features_.Describe(spectrogram_.Analyse(rest), network_.features());
      odds_ = network_.Run();
    }
    for (const float odds : odds_) {
      ++steps_;
      if (steps_ > SpeechNetwork::kDelaySteps && steps_ <= most_steps)
        on_odds_(odds);
    }
  }
  samples_.erase(samples_.begin(),
                 samples_.end() - static_cast<ptrdiff_t>(rest.size()));
}

}  // namespace loudmill
