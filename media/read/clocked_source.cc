#include "media/read/clocked_source.h"

#include <algorithm>
#include <cstddef>

#include "absl/strings/str_format.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// A step in the clock counts only if this much of the audio after it agrees.
// Timestamps may also stray this far and come back.
constexpr double kSettlingSeconds = 0.5;
// MPEG-TS may leave 0.7 s between timestamps: ISO/IEC 13818-1, 2.7.4.
constexpr double kMostHeldSeconds = 2;
constexpr size_t kMostHeldBlocks = 128;

// A gap is at least one coded frame, taken to be within these bounds.
constexpr double kShortestFrameSeconds = 0.016;
constexpr double kLongestFrameSeconds = 0.1;
// Matroska and FLV count in milliseconds.
constexpr double kRoundingSeconds = 0.0015;
// The most that the last timestamp of a stream is believed by itself.
constexpr double kLongestUnwitnessedSeconds = 10;
constexpr double kJitterDecay = 0.99;  // With each timestamp.

constexpr size_t kMostWaitingCues = 10'000;

}  // namespace

absl::StatusOr<std::optional<Packet>> StampedPackets::Next() {
  ASSIGN_OR_RETURN(const std::optional<Packet> packet, packets_.Next());
  NoteEvents(packet);
  if (!packet) return packet;
  bytes_ += packet->bytes.size();
  latest_.follows_loss |= packet->damaged;
  latest_.discontinuity |= packet->discontinuity;
  // A time that is merely repeated says nothing of this packet.
  has_stamp_ = packet->time && (!first_ || packet->time->start_seconds() !=
                                               latest_.clock_seconds);
  if (has_stamp_) {
    latest_.clock_seconds = packet->time->start_seconds();
    if (!first_) first_ = latest_;
  }
  return packet;
}

void StampedPackets::NoteEvents(const std::optional<Packet>& packet) {
  TrackEvents events = packets_.TakeEvents();
  events_.missing_seconds += events.missing_seconds;
  if (events.wall_time) events_.wall_time = events.wall_time;
  for (Cue& cue : events.cues) {
    if (!cue.clock_seconds && packet && packet->time) {
      cue.clock_seconds = packet->time->start_seconds();
    }
    if (events_.cues.size() < kMostWaitingCues) {
      events_.cues.push_back(std::move(cue));
    }
  }
}

std::optional<Stamp> StampedPackets::TakeStamp() {
  if (!std::exchange(has_stamp_, false)) return std::nullopt;
  return std::exchange(latest_, {latest_.clock_seconds});
}

absl::StatusOr<AudioBlock> ClockedSource::Next() {
  is_in_gap_ = false;
  if (held_.empty()) {
    Item item = Pull();
    if (item.block.empty()) return End();
    if (item.events.missing_seconds == 0 && Follow(item)) {
      Place(std::move(item.events), seconds_);
      return Pass(item.block);
    }
    Hold(item);
  }
  Item& item = *held_.front();
  RETURN_IF_ERROR(Admit(item));
  if (gap_.is_open()) {
    AudioBlock silence = gap_.Take(item.block);
    silence.damaged = is_in_gap_ = !is_lead_in_;
    return Pass(silence);
  }
  is_lead_in_ = false;
  given_ = std::move(held_.front());
  held_.pop_front();
  return Pass(given_->block);
}

absl::StatusOr<AudioBlock> ClockedSource::End() {
  RETURN_IF_ERROR(end_);
  const AudioBlock nothing = {&decoder_.format()};
  Item item = {nothing, std::nullopt, packets_.TakeEvents()};
  RETURN_IF_ERROR(Admit(item));
  is_in_gap_ = gap_.is_open();
  return is_in_gap_ ? Pass(gap_.Take(nothing)) : nothing;
}

absl::Status ClockedSource::Admit(Item& item) {
  TrackEvents events = std::exchange(item.events, {});
  const double earlier_gaps_seconds = gap_.total_seconds();
  if (events.missing_seconds > 0) {
    RETURN_IF_ERROR(OpenGap(events.missing_seconds, *item.block.format));
    if (const auto stamp = std::exchange(item.stamp, std::nullopt)) {
      Jump(stamp->clock_seconds - seconds_ - events.missing_seconds);
    }
  } else if (!Follow(item)) {
    RETURN_IF_ERROR(Settle(item));
  }
  Place(std::move(events),
        seconds_ + gap_.total_seconds() - earlier_gaps_seconds);
  return absl::OkStatus();
}

absl::Status ClockedSource::OpenGap(double seconds, const AudioFormat& format) {
  return At(absl::StrFormat("a gap of %.3f s at %.3f s", seconds, seconds_),
            gap_.Open(seconds, format.sample_rate_hz,
                      seconds_ - start_seconds_ - gap_.total_seconds()));
}

// A cue is in the clock that runs when it is sent, so no later splice moves it.
void ClockedSource::Place(TrackEvents events, double seconds) {
  if (events.wall_time) wall_mark_ = {seconds, *events.wall_time};
  for (Cue& cue : events.cues) {
    if (cues_.size() == kMostWaitingCues) {
      cues_.erase(cues_.begin(), cues_.begin() + kMostWaitingCues / 2);
    }
    const double place =
        cue.clock_seconds && offset_ ? *cue.clock_seconds - *offset_ : seconds;
    cues_.push_back({place + cue.delay_seconds, std::move(cue)});
  }
}

AudioBlock ClockedSource::Pass(AudioBlock block) {
  block.set_seconds(seconds_);
  seconds_ += block.duration_seconds();
  return block;
}

ClockedSource::Item ClockedSource::Pull() {
  if (has_ended_) return {};
  const absl::StatusOr<AudioBlock> block = decoder_.Next();
  end_ = block.status();
  has_ended_ = !block.ok() || block->empty();
  if (has_ended_) return {block.value_or(AudioBlock{})};
  frame_seconds_ = std::max(frame_seconds_, block->duration_seconds());
  const bool is_first = !std::exchange(has_started_, true);
  if (!decoder_.is_behind()) {
    return {*block, packets_.TakeStamp(), packets_.TakeEvents()};
  }
  return {*block, is_first ? packets_.first_stamp() : std::nullopt};
}

void ClockedSource::Hold(const Item& item) {
  held_.push_back(std::make_unique<HeldItem>(item));
}

void ClockedSource::LookAhead() {
  double seconds = 0;
  bool has_witness = false;
  for (size_t i = 1; i < kMostHeldBlocks; ++i) {
    if (seconds >= (has_witness ? kSettlingSeconds : kMostHeldSeconds)) return;
    if (i == held_.size()) {
      const Item item = Pull();
      if (item.block.empty()) return;
      Hold(item);
    }
    seconds += held_[i]->block.duration_seconds();
    has_witness |= held_[i]->stamp.has_value();
  }
}

double ClockedSource::LeastGapSeconds() const {
  return 0.9 * std::clamp(frame_seconds_, kShortestFrameSeconds,
                          kLongestFrameSeconds);
}

bool ClockedSource::Follow(Item& item) {
  if (!item.stamp) return true;
  if (item.stamp->follows_loss) loss_seconds_ = seconds_;
  const double offset = item.stamp->clock_seconds - seconds_;
  if (!offset_ || item.stamp->discontinuity) {
    Jump(offset);
  } else if (std::abs(offset - *offset_) < LeastGapSeconds()) {
    // The audio's clock and the container's may drift apart.
    jitter_seconds_ =
        std::max(jitter_seconds_ * kJitterDecay, *offset_ - offset);
    offset_ = offset;
  } else {
    return false;
  }
  item.stamp.reset();
  ++followed_stamps_;
  return true;
}

void ClockedSource::Jump(double offset_seconds) {
  earlier_offset_ = std::exchange(offset_, offset_seconds);
}

absl::Status ClockedSource::Settle(Item& item) {
  LookAhead();
  const double offset = offset_.value_or(0);
  const Step step =
      Weigh(item.stamp.value_or(Stamp{}).clock_seconds - seconds_ - offset);
  item.stamp.reset();
  jitter_seconds_ = step.jitter_seconds;
  if (!IsGap(step)) {
    if (std::abs(step.seconds) < LeastGapSeconds()) {
      offset_ = offset + step.seconds;
    } else {
      Jump(offset + step.seconds);
    }
    return absl::OkStatus();
  }
  const double frame = item.block.duration_seconds();
  const double whole_frames = std::round(step.seconds / frame) * frame;
  const double seconds =
      std::abs(whole_frames - step.seconds) < kRoundingSeconds ? whole_frames
                                                               : step.seconds;
  // A muxer may start the audio late by making its first packet longer. That
  // packet is priming; a step after any more audio is a hole in the programme.
  is_lead_in_ = std::exchange(followed_stamps_, 2) == 1 &&
                seconds_ < 1.5 * frame && !step.follows_loss &&
                seconds < kSettlingSeconds;
  return OpenGap(seconds, *item.block.format);
}

// A gap never takes time back, so each fall is jitter.
ClockedSource::Step ClockedSource::Weigh(double drift_seconds) const {
  const double direction = drift_seconds > 0 ? 1 : -1;
  Step step = {.seconds = drift_seconds,
               .jitter_seconds = jitter_seconds_,
               .follows_loss = seconds_ - loss_seconds_ < kSettlingSeconds};
  double ahead = 0;
  double previous = drift_seconds;
  for (size_t i = 1; i < held_.size(); ++i) {
    ahead += held_[i - 1]->block.duration_seconds();
    const std::optional<Stamp>& stamp = held_[i]->stamp;
    if (held_[i]->events.missing_seconds > 0) break;
    if (!stamp) continue;
    if (stamp->discontinuity) break;
    step.follows_loss |= stamp->follows_loss;
    const double drift =
        stamp->clock_seconds - (seconds_ + ahead) - offset_.value_or(0);
    if (drift * direction < -kSettlingSeconds) continue;  // Another matter.
    ++step.witnesses;
    if (drift * direction < step.seconds * direction) step.seconds = drift;
    if (drift - previous > kRoundingSeconds) ++step.rises;
    if (previous - drift < kSettlingSeconds) {
      step.jitter_seconds = std::max(step.jitter_seconds, previous - drift);
    }
    previous = drift;
  }
  step.is_cut_short = has_ended_ || step.witnesses == 0;
  if (step.witnesses == 0 &&
      std::abs(step.seconds) > kLongestUnwitnessedSeconds) {
    step.seconds = 0;
  }
  return step;
}

bool ClockedSource::IsGap(const Step& step) const {
  if (step.seconds < LeastGapSeconds()) return false;
  // The programme's clock is back, after an insert that had its own.
  if (earlier_offset_ &&
      std::abs(offset_.value_or(0) + step.seconds - *earlier_offset_) <
          std::min(kSettlingSeconds, step.seconds / 2)) {
    return false;
  }
  if (step.follows_loss) return true;
  if (step.seconds < LeastGapSeconds() + step.jitter_seconds) return false;
  // If each timestamp is later still, the clock just runs at the wrong speed.
  const bool keeps_rising = 4 * step.rises > 3 * step.witnesses;
  const bool is_sure = step.is_cut_short
                           ? jitter_seconds_ < kRoundingSeconds &&
                                 step.witnesses > 0 && step.rises == 0
                           : !keeps_rising;
  return is_sure || step.seconds >= kSettlingSeconds;
}

}  // namespace loudmill
