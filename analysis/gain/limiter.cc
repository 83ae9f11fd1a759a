#include "analysis/gain/limiter.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <deque>
#include <optional>
#include <utility>

#include "analysis/gain/peak_envelope.h"
#include "analysis/peak/decibels.h"
#include "audio/metadata.h"
#include "audio/reuse_buffer.h"
#include "audio/status.h"

namespace loudmill {
namespace {

constexpr size_t kReach = PeakEnvelope::kReach;
constexpr double kEpisodeGapSeconds = 0.1;
constexpr double kAttackSeconds = 0.005;
constexpr double kReleaseSeconds = 0.06;
constexpr double kInaudibleCut = 1e-4;  // About 0.001 dB.

// Turns the cut that each sample needs (1 minus its gain) into a smooth one
// that is never less. It fades in over 5 ms ahead of a peak, holds across the
// samples that make up the peak, and lets go with a time constant of 60 ms.
class GainSmoother {
 public:
  GainSmoother(uint32_t sample_rate_hz, size_t hold_frames);

  size_t delay_frames() const { return delay_frames_; }

  // Takes one sample's need, and gives the cut of the sample delay_frames()
  // before it. Away from peaks that is exactly 0.
  double Step(double needed_cut) {
    return needed_cut == 0 && busy_frames_ == 0 ? 0 : StepBusy(needed_cut);
  }

 private:
  // A moving average; two in a row make an S-shaped fade.
  struct Average {
    std::vector<double> values;
    size_t next = 0;
    double sum = 0;

    double Step(double value);
  };
  struct Need {
    uint64_t time;
    double cut;
  };

  double StepBusy(double needed_cut);

  Average first_;
  Average second_;
  size_t delay_frames_;
  size_t window_frames_;
  double release_;
  std::deque<Need> needs_;  // The window's falling maxima.
  uint64_t time_ = 0;
  double held_cut_ = 0;
  size_t busy_frames_ = 0;  // Until the averages hold only zeros.
};

GainSmoother::GainSmoother(uint32_t sample_rate_hz, size_t hold_frames)
    : release_(std::exp(-1 / (kReleaseSeconds * sample_rate_hz))) {
  const auto half =
      static_cast<size_t>(kAttackSeconds / 2 * sample_rate_hz) + 1;
  first_.values.resize(half);
  second_.values.resize(half);
  delay_frames_ = 2 * (half - 1) + hold_frames;
  window_frames_ = delay_frames_ + hold_frames + 1;
}

double GainSmoother::Average::Step(double value) {
  sum += value - values[next];
  values[next] = value;
  next = next + 1 < values.size() ? next + 1 : 0;
  return sum / static_cast<double>(values.size());
}

double GainSmoother::StepBusy(double needed_cut) {
  ++time_;
  while (!needs_.empty() && needs_.back().cut <= needed_cut) needs_.pop_back();
  needs_.push_back({time_, needed_cut});
  if (needs_.front().time + window_frames_ <= time_) needs_.pop_front();

  held_cut_ = held_cut_ < kInaudibleCut ? 0 : held_cut_ * release_;
  held_cut_ = std::max(held_cut_, needs_.front().cut);
  busy_frames_ = held_cut_ > 0 ? window_frames_ : busy_frames_ - 1;
  return std::max(0.0, second_.Step(first_.Step(held_cut_)));
}

}  // namespace

// Holds blocks of one format back until the gain of all their samples is known.
class Limiter::Run {
 public:
  Run(const AudioFormat& format, float ceiling,
      std::span<const PeakCut> peak_cuts, double start_seconds)
      : format_(format),
        ceiling_(ceiling),
        peak_cuts_(peak_cuts),
        analysed_seconds_(start_seconds),
        envelope_(format.sample_rate_hz),
        smoother_(format.sample_rate_hz, kReach),
        // The wave rings ahead of the first sample, so analysis starts early.
        planes_(format.channel_count(), std::vector<float>(2 * kReach)),
        cuts_to_drop_(smoother_.delay_frames() + kReach) {}

  bool Accepts(const AudioBlock& block) const {
    return !block.empty() && block.format->layout == format_.layout &&
           block.format->sample_rate_hz == format_.sample_rate_hz;
  }
  bool is_finished() const { return is_finished_; }
  bool has_block() const {
    return !blocks_.empty() && cuts_.size() >= blocks_.front().frames;
  }

  void Add(const AudioBlock& block) {
    for (size_t i = 0; i < planes_.size(); ++i) {
      planes_[i].insert(planes_[i].end(), block.channel(i).begin(),
                        block.channel(i).end());
    }
    Held& held = blocks_.emplace_back();
    held.frames = block.frames;
    held.seconds = block.seconds();
    held.damaged = block.damaged;
    if (block.metadata != nullptr) held.metadata = *block.metadata;
    Analyse();
  }

  void Finish() {
    for (std::vector<float>& plane : planes_) {
      plane.resize(plane.size() + smoother_.delay_frames() + kReach);
    }
    Analyse();
    is_finished_ = true;
  }

  // The oldest block, limited. `cuts` are those that it got.
  AudioBlock Take(std::vector<float>& cuts) {
    const Held& block = taken_ = blocks_.front();
    blocks_.pop_front();
    const auto frames = static_cast<ptrdiff_t>(block.frames);
    cuts.assign(cuts_.begin(), cuts_.begin() + frames);
    cuts_.erase(cuts_.begin(), cuts_.begin() + frames);
    ReuseBuffer(output_, format_.sample_rate_hz, format_.layout, block.frames);
    for (size_t i = 0; i < planes_.size(); ++i) {
      std::transform(cuts.begin(), cuts.end(), &planes_[i][2 * kReach],
                     output_.channel(i).begin(), [](float cut, float sample) {
                       return sample * (1 - cut);
                     });
      planes_[i].erase(planes_[i].begin(), planes_[i].begin() + frames);
    }
    analysed_ -= block.frames;
    AudioBlock limited = output_.View(block.frames);
    limited.set_seconds(block.seconds);
    limited.damaged = block.damaged;
    if (block.metadata) limited.metadata = &*block.metadata;
    return limited;
  }

 private:
  // All of a block but its samples.
  struct Held {
    size_t frames = 0;
    double seconds = 0;
    bool damaged = false;
    std::optional<StreamMetadata> metadata;
  };

  void ApplyPeakCuts(std::span<float> gains) {
    const double start = analysed_seconds_;
    const auto frames = static_cast<double>(gains.size());
    analysed_seconds_ += frames / format_.sample_rate_hz;
    while (!peak_cuts_.empty() && peak_cuts_.front().end_seconds < start)
      peak_cuts_ = peak_cuts_.subspan(1);
    if (peak_cuts_.empty()) return;
    const auto frame_at = [&](double seconds) {
      return static_cast<size_t>(
          std::clamp((seconds - start) * format_.sample_rate_hz, 0.0, frames));
    };
    // Where cuts overlap, the deepest holds.
    const std::vector<float> plain(gains.begin(), gains.end());
    for (const PeakCut& cut : peak_cuts_) {
      if (cut.start_seconds > analysed_seconds_) break;
      const auto gain = static_cast<float>(AmplitudeFromDecibels(-cut.cut_db));
      const size_t end = frame_at(cut.end_seconds);
      for (size_t i = frame_at(cut.start_seconds); i < end; ++i)
        gains[i] = std::min(gains[i], plain[i] * gain);
    }
  }

  void Analyse() {
    peaks_.assign(planes_[0].size() - kReach - analysed_, 0);
    for (const std::vector<float>& plane : planes_) {
      envelope_.Raise(&plane[analysed_], ceiling_, peaks_);
    }
    analysed_ += peaks_.size();
    for (float& peak : peaks_) peak = peak > ceiling_ ? ceiling_ / peak : 1;
    ApplyPeakCuts(peaks_);
    for (float& gain : peaks_)
      gain = static_cast<float>(smoother_.Step(1 - double{gain}));
    const size_t dropped = std::min(cuts_to_drop_, peaks_.size());
    cuts_to_drop_ -= dropped;
    cuts_.insert(cuts_.end(), peaks_.begin() + static_cast<ptrdiff_t>(dropped),
                 peaks_.end());
  }

  AudioFormat format_;
  float ceiling_;
  std::span<const PeakCut> peak_cuts_;  // Those still to come.
  double analysed_seconds_;
  PeakEnvelope envelope_;
  GainSmoother smoother_;
  // The held blocks, after 2 * kReach earlier frames.
  std::vector<std::vector<float>> planes_;
  size_t analysed_ = kReach;  // An index into the planes.
  size_t cuts_to_drop_;
  std::deque<Held> blocks_;
  Held taken_;
  std::vector<float> peaks_;
  std::vector<float> cuts_;  // From the first held frame.
  BlockBuffer output_;
  bool is_finished_ = false;
};

Limiter::Limiter(BlockSource& source, double ceiling_dbtp,
                 std::vector<PeakCut> peak_cuts)
    : source_(source),
      ceiling_(static_cast<float>(AmplitudeFromDecibels(ceiling_dbtp))),
      peak_cuts_(std::move(peak_cuts)) {}

Limiter::~Limiter() = default;

absl::StatusOr<AudioBlock> Limiter::Next() {
  while (run_ == nullptr || !run_->has_block()) {
    if (waiting_.empty() && !has_ended_) {
      ASSIGN_OR_RETURN(waiting_, source_.Next());
      has_ended_ = waiting_.empty();
    }
    if (run_ == nullptr || run_->is_finished()) {
      if (has_ended_) return AudioBlock{};
      run_ = std::make_unique<Run>(*waiting_.format, ceiling_, peak_cuts_,
                                   seconds_);
    }
    if (run_->Accepts(waiting_)) {
      run_->Add(std::exchange(waiting_, {}));
    } else {
      run_->Finish();
    }
  }
  const AudioBlock block = run_->Take(cuts_);
  const double frame_seconds = 1.0 / block.format->sample_rate_hz;
  for (size_t i = 0; i < block.frames; ++i) {
    log_.Add(seconds_ + static_cast<double>(i) * frame_seconds, frame_seconds,
             cuts_[i]);
  }
  seconds_ += static_cast<double>(block.frames) * frame_seconds;
  return block;
}

void CutLog::Record(double seconds, double duration_seconds, float cut) {
  limiting_.seconds += duration_seconds;
  std::vector<Limiting::Episode>& episodes = limiting_.episodes;
  if (episodes.empty() ||
      seconds - episodes.back().end_seconds > kEpisodeGapSeconds) {
    if (episodes.size() == Limiting::kMostEpisodes) {
      episodes.erase(std::min_element(
          episodes.begin(), episodes.end(), [](const auto& a, const auto& b) {
            return a.max_reduction_db < b.max_reduction_db;
          }));
    }
    episodes.push_back({.start_seconds = seconds});
    ++limiting_.episode_count;
    episode_cut_ = 0;
  }
  episodes.back().end_seconds = seconds + duration_seconds;
  if (cut <= episode_cut_) return;
  episode_cut_ = cut;
  constexpr double kMutedDb = -144;
  const double reduction_db =
      -DecibelsFromAmplitude(1 - cut).value_or(kMutedDb);
  episodes.back().max_reduction_db = reduction_db;
  limiting_.max_reduction_db =
      std::max(limiting_.max_reduction_db, reduction_db);
}

}  // namespace loudmill
