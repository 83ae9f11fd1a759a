#include "analysis/hop_meter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "absl/strings/str_format.h"
#include "analysis/flush_denormals.h"
#include "analysis/loudness/lufs.h"
#include "analysis/peak/sample_peak.h"
#include "analysis/peak/true_peak.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr uint32_t kLowestRateHz = 7350;  // The lowest of MPEG-4 audio.
constexpr uint32_t kHighestRateHz = 384'000;
// +240 dBFS. Squares of samples up to here cannot overflow a float.
constexpr float kLargestSample = 1e12F;

constexpr size_t kHistoryFrames = BlockBuffer::kPlaneAlignmentFrames;
static_assert(kHistoryFrames >= kTruePeakHistoryFrames);
// After a change of rate the first hop can be longer by half an old frame.
static_assert(KWeighting::kSlackFrames >= kHighestRateHz / kLowestRateHz + 2);

// Enough to fill the widest vectors, but less where channels alone fill them.
size_t BatchHops(size_t channel_count) {
  if (channel_count == 2) return 8;
  return std::clamp<size_t>(128 / channel_count, 1, 16);
}

}  // namespace

HopMeter::HopMeter(const Options& options,
                   std::function<void(const Hop&)> on_hop)
    : options_(options), on_hop_(std::move(on_hop)) {}

float* HopMeter::Staged(size_t channel) {
  return stage_.channel(channel).data() + kHistoryFrames;
}

size_t HopMeter::StagedFramesOf(size_t hops) const {
  const double end =
      static_cast<double>(open_hop_.index + hops) * rate_hz() / kHopsPerSecond -
      format_start_seconds_ * rate_hz();
  return static_cast<uint64_t>(std::max(end + 0.5, 0.0)) - drained_frames_;
}

double HopMeter::SecondsAt(size_t staged_frame) const {
  if (filters_ == nullptr) return 0;
  return format_start_seconds_ +
         static_cast<double>(drained_frames_ + staged_frame) / rate_hz();
}

absl::Status HopMeter::Add(const AudioBlock& block) {
  AudioBlock rest = block;
  if (rest.empty()) return absl::OkStatus();
  if (filters_ == nullptr || block.format->sample_rate_hz != rate_hz() ||
      block.format->layout != stage_.format().layout) {
    RETURN_IF_ERROR(ChangeFormat(*block.format));
  }
  while (!rest.empty()) {
    const size_t room = StagedFramesOf(batch_hops_) - staged_frames_;
    const AudioBlock piece = rest.TakeFront(room);
    RETURN_IF_ERROR(Stage(piece));
    if (piece.frames == room) CatchUp();
  }
  return absl::OkStatus();
}

absl::Status HopMeter::Stage(const AudioBlock& block) {
  float block_peak = sample_peak_;
  for (size_t channel = 0; channel < block.channel_count(); ++channel) {
    const float peak = CopyWithSamplePeak(block.channel(channel),
                                          Staged(channel) + staged_frames_);
    if (!(peak <= kLargestSample)) {
      // The filters read a little past their input.
      std::fill_n(Staged(channel) + staged_frames_, block.frames, 0);
      return BadSampleError(block);
    }
    block_peak = std::max(block_peak, peak);
    stage_peaks_[channel] = std::max(stage_peaks_[channel], peak);
  }
  sample_peak_ = block_peak;
  staged_frames_ += block.frames;
  return absl::OkStatus();
}

absl::Status HopMeter::BadSampleError(const AudioBlock& block) const {
  for (size_t frame = 0; frame < block.frames; ++frame) {
    for (size_t channel = 0; channel < block.channel_count(); ++channel) {
      const float sample = block.channel(channel)[frame];
      if (std::abs(sample) <= kLargestSample) continue;
      return absl::InvalidArgumentError(absl::StrFormat(
          "at %.3f s: a sample of channel %d (%s) is %s",
          options_.origin_seconds + SecondsAt(staged_frames_ + frame),
          channel + 1, ChannelName(block.format->layout[channel]),
          std::isnan(sample)   ? "NaN"
          : std::isinf(sample) ? "infinite"
                               : "more than 240 dB above full scale"));
    }
  }
  return absl::InternalError("a bad sample was seen but not found");
}

absl::Status HopMeter::CheckFormat(const AudioFormat& format) {
  if (format.sample_rate_hz < kLowestRateHz ||
      format.sample_rate_hz > kHighestRateHz) {
    return absl::OutOfRangeError(absl::StrFormat(
        "loudness cannot be measured at a sample rate of %d Hz, only from %d "
        "to %d Hz",
        format.sample_rate_hz, kLowestRateHz, kHighestRateHz));
  }
  if (format.layout.empty()) {
    return absl::InvalidArgumentError("the audio has no channels");
  }
  return absl::OkStatus();
}

absl::Status HopMeter::ChangeFormat(const AudioFormat& format) {
  RETURN_IF_ERROR(CheckFormat(format));
  Drain(/*with_partial_hop=*/true);

  const uint32_t new_rate_hz = format.sample_rate_hz;
  const size_t hop_frames = new_rate_hz / kHopsPerSecond;
  batch_hops_ = BatchHops(format.channel_count());
  BlockBuffer stage({new_rate_hz, format.layout},
                    kHistoryFrames + (batch_hops_ + 1) * (hop_frames + 1) +
                        KWeighting::kPaddingFrames + kTruePeakPaddingFrames);
  std::vector<KFilter::State> states(format.channel_count());
  // A loudspeaker in both layouts plays on, so the seam is no step in its wave.
  std::vector<bool> taken(format.channel_count());
  for (size_t old = 0; old < states_.size(); ++old) {
    size_t heir = 0;
    while (
        heir < taken.size() &&
        (taken[heir] || format.layout[heir] != stage_.format().layout[old])) {
      ++heir;
    }
    if (heir == taken.size()) {
      RingOut(old);
      continue;
    }
    taken[heir] = true;
    states[heir] = KFilter::Resample(
        states_[old], static_cast<double>(new_rate_hz) / rate_hz());
    std::copy_n(stage_.channel(old).begin(), kHistoryFrames,
                stage.channel(heir).begin());
  }

  format_start_seconds_ = elapsed_seconds();
  drained_frames_ = 0;
  if (new_rate_hz != rate_hz()) {
    filters_ =
        std::make_unique<Filters>(Filters{KWeighting(new_rate_hz, hop_frames),
                                          Interpolator::ForRate(new_rate_hz)});
  }
  stage_ = std::move(stage);
  states_ = std::move(states);
  stage_peaks_.assign(format.channel_count(), sample_peak_);
  weights_.clear();
  for (const Channel channel : format.layout) {
    weights_.push_back(ChannelWeight(channel) * kHopsPerSecond / new_rate_hz);
  }
  return absl::OkStatus();
}

void HopMeter::Drain(bool with_partial_hop) {
  if (filters_ == nullptr) return;
  pieces_.clear();
  size_t used = 0;
  for (size_t end = StagedFramesOf(1); end <= staged_frames_;
       end = StagedFramesOf(pieces_.size() + 1)) {
    pieces_.push_back({used, end - used});
    used = end;
  }
  const size_t complete_hops = pieces_.size();
  if (with_partial_hop && used < staged_frames_) {
    pieces_.push_back({used, staged_frames_ - used});
    used = staged_frames_;
  }
  if (pieces_.empty()) return;

  const FlushDenormals flush_denormals;
  WeighPieces();
  auto run = runs_.begin();
  for (size_t i = 0; i < pieces_.size(); ++i) {
    for (const double weight : weights_) {
      if (weight > 0) open_hop_.power += weight * (run++)->energy;
    }
    FindPeaks(pieces_[i]);
    if (i < complete_hops) CloseHop();
  }

  for (size_t channel = 0; used > 0 && channel < weights_.size(); ++channel) {
    float* const history = stage_.channel(channel).data();
    float* const end =
        std::copy(history + used, Staged(channel) + staged_frames_, history);
    stage_peaks_[channel] = SamplePeak({history, end});
  }
  drained_frames_ += used;
  staged_frames_ -= used;
}

void HopMeter::WeighPieces() {
  runs_.clear();
  for (const Piece& piece : pieces_) {
    for (size_t channel = 0; channel < weights_.size(); ++channel) {
      if (weights_[channel] == 0) continue;
      runs_.push_back(filters_->k_weighting.Begin(
          {Staged(channel) + piece.start, piece.frames}, states_[channel]));
    }
  }
  filters_->k_weighting.Measure(runs_);
}

void HopMeter::FindPeaks(const Piece& piece) {
  for (size_t channel = 0; channel < weights_.size(); ++channel) {
    // Most audio is too far under its highest peak to need a closer look.
    if (stage_peaks_[channel] * filters_->interpolator.gain_bound > PeakFloor())
      RaisePeak({Staged(channel) + piece.start, piece.frames});
  }
}

// Follows a drained channel's last samples with silence.
void HopMeter::RingOut(size_t channel) {
  std::array<float, 2 * kHistoryFrames + kTruePeakPaddingFrames> tail = {};
  std::copy_n(stage_.channel(channel).begin(), kHistoryFrames, tail.begin());
  const FlushDenormals flush_denormals;
  RaisePeak(std::span(tail).subspan(kHistoryFrames, kTruePeakHistoryFrames));
}

float HopMeter::PeakFloor() const {
  return std::min(highest_peak_, options_.report_peaks_above);
}

void HopMeter::RaisePeak(std::span<const float> samples) {
  const float floor = std::max(open_hop_.true_peak, PeakFloor());
  const float peak = TruePeakAbove(filters_->interpolator, samples, floor);
  if (peak > floor) open_hop_.true_peak = peak;
}

void HopMeter::CloseHop() {
  on_hop_(open_hop_);
  highest_peak_ = std::max(highest_peak_, open_hop_.true_peak);
  open_hop_ = {.index = open_hop_.index + 1};
  if (options_.peak_per_reading && open_hop_.index % kHopsPerReading == 0) {
    highest_peak_ = 0;
  }
}

void HopMeter::Finish() {
  Drain(/*with_partial_hop=*/true);
  for (size_t channel = 0; channel < weights_.size(); ++channel) {
    RingOut(channel);
  }
  open_hop_.complete = false;
  CloseHop();
}

}  // namespace loudmill
