#include "analysis/survey/fault_scanner.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "analysis/flush_denormals.h"
#include "analysis/peak/sample_peak.h"

namespace loudmill {
namespace {

constexpr double kWindowSeconds = 0.1;
constexpr double kTimeSlackSeconds = 1e-6;

constexpr float kClipLevel = 0.99F;
constexpr uint64_t kLeastFlatSamples = 3;
constexpr double kClipJoinSeconds = 0.25;

constexpr float kSilenceLevel = 1e-3F;  // -60 dBFS.
constexpr float kDeadLevel = 2.5e-4F;   // -72 dBFS: above 16-bit dither.
constexpr float kSoundLevel = 1e-2F;    // -40 dBFS.

constexpr uint64_t kWindowsPerPhaseWindow = 10;
constexpr double kInvertedCorrelation = -0.3;
constexpr double kLeastPhaseEnergy = 0.01;  // About -67 dBFS at 48 kHz.

bool Lasts(const Incident& incident, double seconds) {
  return incident.end_seconds - incident.start_seconds >
         seconds - kTimeSlackSeconds;
}

constexpr int kUnknownBit = 63;

ChannelSet SetOf(Channel channel) {
  return ChannelSet{1} << std::min(static_cast<int>(channel), kUnknownBit);
}

}  // namespace

ChannelLayout ChannelsOf(ChannelSet set) {
  ChannelLayout channels;
  for (; set != 0; set &= set - 1) {
    channels.push_back(ChannelFromCode(std::countr_zero(set)));
  }
  return channels;
}

FaultScanner::FaultScanner(double origin_seconds,
                           double longest_silence_seconds,
                           std::function<void(const WindowFaults&)> on_window)
    : clock_(origin_seconds),
      origin_seconds_(origin_seconds),
      longest_silence_seconds_(longest_silence_seconds),
      window_start_seconds_(origin_seconds),
      correlation_start_seconds_(origin_seconds),
      on_window_(std::move(on_window)) {}

void FaultScanner::Add(const AudioBlock& block) {
  if (block.empty()) return;
  const FlushDenormals flush_denormals;
  if (block.format->layout != layout_) Adopt(block.format->layout);
  const double start_seconds = clock_.seconds();
  for (AudioBlock rest = block; !rest.empty();) {
    const size_t frames = clock_.FramesBefore(
        origin_seconds_ + static_cast<double>(windows_ + 1) * kWindowSeconds,
        rest);
    Scan(rest.TakeFront(frames));
    if (rest.empty()) break;
    EndWindow();
    if (++windows_ % kWindowsPerPhaseWindow == 0) EndPhaseWindow();
    if (on_window_) ReportWindow();
  }
  if (block.damaged) {
    faults_.damage.Note({start_seconds, clock_.seconds()}, kTimeSlackSeconds);
  }
}

Faults FaultScanner::Finish() {
  EndLayout();
  EndSilence(clock_.seconds());
  return std::move(faults_);
}

void FaultScanner::Adopt(const ChannelLayout& layout) {
  EndLayout();
  layout_ = layout;
  channels_.assign(layout.size(), {});
  front_pair_.clear();
  for (const Channel side : {Channel::kL, Channel::kR}) {
    const auto found = std::find(layout.begin(), layout.end(), side);
    if (found != layout.end()) front_pair_.push_back(found - layout.begin());
  }
  if (front_pair_.size() != 2) front_pair_.clear();
  has_been_in_phase_ = false;
}

void FaultScanner::Scan(const AudioBlock& block) {
  if (block.empty()) return;
  float highest = 0;
  for (size_t channel = 0; channel < channels_.size(); ++channel) {
    const float peak = SamplePeak(block.channel(channel));
    channels_[channel].peak = std::max(channels_[channel].peak, peak);
    if (peak < kClipLevel) channels_[channel].flat_samples = 0;
    highest = std::max(highest, peak);
  }
  if (highest >= kClipLevel) FindClipping(block);
  if (!front_pair_.empty()) {
    correlation_.Add(block.channel(front_pair_[0]),
                     block.channel(front_pair_[1]));
  }
  clock_.Advance(block);
}

void FaultScanner::FindClipping(const AudioBlock& block) {
  const double frame_seconds = 1.0 / block.format->sample_rate_hz;
  std::vector<Incident> found;
  for (size_t channel = 0; channel < channels_.size(); ++channel) {
    ChannelWatch& watch = channels_[channel];
    const std::span<const float> samples = block.channel(channel);
    bool listed = false;
    for (size_t i = 0; i < samples.size(); ++i) {
      if (std::abs(samples[i]) < kClipLevel) {
        watch.flat_samples = 0;
        continue;
      }
      if (samples[i] != watch.flat_value) watch.flat_samples = 0;
      watch.flat_value = samples[i];
      if (++watch.flat_samples < kLeastFlatSamples) continue;
      const auto flat = static_cast<double>(watch.flat_samples);
      const double end_seconds =
          clock_.seconds() + static_cast<double>(i + 1) * frame_seconds;
      if (!std::exchange(listed, true)) {
        found.push_back({.start_seconds = end_seconds - flat * frame_seconds,
                         .channels = {layout_[channel]}});
      }
      found.back().end_seconds = end_seconds;
      found.back().worst = std::max(found.back().worst, flat);
    }
  }
  std::sort(found.begin(), found.end(),
            [](const Incident& left, const Incident& right) {
              return left.start_seconds < right.start_seconds;
            });
  for (const Incident& incident : found) {
    faults_.clipping.Note(incident, kClipJoinSeconds);
    window_.clipped |= SetOf(incident.channels[0]);
    window_.flat_samples =
        std::max(window_.flat_samples, static_cast<uint32_t>(incident.worst));
  }
}

void FaultScanner::EndWindow() {
  const double start_seconds =
      std::exchange(window_start_seconds_, clock_.seconds());
  if (start_seconds == clock_.seconds()) return;
  float loudest = 0;
  for (const ChannelWatch& watch : channels_) {
    loudest = std::max(loudest, watch.peak);
  }
  window_.sample_peak = std::max(window_.sample_peak, loudest);
  if (loudest >= kSilenceLevel) {
    EndSilence(start_seconds);
  } else if (!silent_since_seconds_) {
    silent_since_seconds_ = start_seconds;
  }

  // A centre alone is dialogue, so L and R answer only to each other.
  float front = 0;
  for (const size_t channel : front_pair_) {
    front = std::max(front, channels_[channel].peak);
  }
  for (size_t channel = 0; channel < channels_.size(); ++channel) {
    ChannelWatch& watch = channels_[channel];
    const bool in_front =
        std::count(front_pair_.begin(), front_pair_.end(), channel) > 0;
    if (std::exchange(watch.peak, 0) >= kDeadLevel) {
      if (in_front) EndDeadRun(channel, /*throughout=*/false);
      watch.dead.reset();
      watch.has_sounded = true;
    } else if ((in_front ? front : loudest) >= kSoundLevel &&
               (in_front || !watch.has_sounded) && !IsLfe(layout_[channel])) {
      if (!watch.dead) watch.dead = {start_seconds, 0, 0, {layout_[channel]}};
      watch.dead->end_seconds = clock_.seconds();
    }
  }
}

void FaultScanner::ReportWindow() {
  WindowFaults window = std::exchange(window_, {});
  window.silent = window.sample_peak < kSilenceLevel;
  // Silence leaves these open, but is not more of them.
  if (!window.silent) {
    if (inversion_) window.inversion = static_cast<float>(inversion_->worst);
    for (const size_t channel : front_pair_) {
      if (channels_[channel].dead) window.dead |= SetOf(layout_[channel]);
    }
  }
  on_window_(window);
}

void FaultScanner::EndSilence(double end_seconds) {
  const std::optional<double> since = std::exchange(silent_since_seconds_, {});
  if (since &&
      end_seconds - *since > longest_silence_seconds_ + kTimeSlackSeconds) {
    faults_.silence.Add({*since, end_seconds, end_seconds - *since});
  }
}

void FaultScanner::EndDeadRun(size_t channel, bool throughout) {
  std::optional<Incident> dead = std::exchange(channels_[channel].dead, {});
  if (!dead || !(throughout || Lasts(*dead, kLeastDeadSeconds))) return;
  dead->worst = dead->end_seconds - dead->start_seconds;
  faults_.dead_channel.Add(*dead);
}

void FaultScanner::EndPhaseWindow() {
  const Correlation sums = std::exchange(correlation_, {});
  const double start_seconds =
      std::exchange(correlation_start_seconds_, clock_.seconds());
  if (std::min(sums.first_energy, sums.second_energy) < kLeastPhaseEnergy) {
    return;
  }
  if (sums.coefficient() > kInvertedCorrelation) {
    has_been_in_phase_ = true;
    EndInversion(/*throughout=*/false);
    return;
  }
  if (!inversion_) {
    inversion_ = {start_seconds, 0, 0, {Channel::kL, Channel::kR}};
  }
  inversion_->end_seconds = clock_.seconds();
  inversion_->worst = std::max(inversion_->worst, -sums.coefficient());
}

void FaultScanner::EndInversion(bool throughout) {
  const std::optional<Incident> inversion = std::exchange(inversion_, {});
  if (inversion && (throughout || Lasts(*inversion, kLeastInvertedSeconds))) {
    faults_.inverted_phase.Add(*inversion);
  }
}

void FaultScanner::EndLayout() {
  EndWindow();
  EndPhaseWindow();
  EndInversion(/*throughout=*/!has_been_in_phase_);
  for (size_t channel = 0; channel < channels_.size(); ++channel) {
    EndDeadRun(channel, /*throughout=*/!channels_[channel].has_sounded);
  }
}

}  // namespace loudmill
