#include "media/read/joined_source.h"

#include <cmath>
#include <cstdint>
#include <optional>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "media/read/joined_bytes.h"

namespace loudmill {
namespace {

// Timecode counts pictures, and a codec's priming may count in a clock.
constexpr double kLeastStepSeconds = 0.05;
// Broadcast tables give the time to the second.
constexpr double kLeastWallStepSeconds = 2;
constexpr double kDaySeconds = 86400;
constexpr size_t kMostWarnings = 100;

// From the end of a file of `seconds` to the start of the next.
double StepBetween(const Timeline& earlier, double seconds,
                   const Timeline& later) {
  if (const auto from = earlier.timecode_origin_seconds(),
      to = later.timecode_origin_seconds();
      from && to) {
    return std::remainder(*to - *from - seconds, kDaySeconds);
  }
  if (const auto from = earlier.WallTimeAt(seconds), to = later.WallTimeAt(0);
      from && to) {
    const double step = absl::ToDoubleSeconds(to->time - from->time);
    return std::abs(step) < kLeastWallStepSeconds ? 0 : step;
  }
  const auto from = earlier.ContainerClockAt(seconds);
  const auto to = later.ContainerClockAt(0);
  return from && to ? *to - *from : 0;
}

}  // namespace

absl::StatusOr<AudioBlock> JoinedSource::Next() {
  while (pending_.empty()) {
    if (source_ == nullptr) return AudioBlock{};
    const absl::StatusOr<AudioBlock> block = source_->Next();
    if (!block.ok() && opened_count_ != 0) {
      return At(later_[opened_count_ - 1].display_name(), block.status());
    }
    ASSIGN_OR_RETURN(pending_, block);
    if (pending_.empty()) {
      EndFile();
      ASSIGN_OR_RETURN(const bool has_more, NextFile());
      if (!has_more) return AudioBlock{};
    }
    const auto repeated_frames = static_cast<uint64_t>(
        std::llround(repeated_seconds_ * pending_.format->sample_rate_hz));
    repeated_seconds_ =
        repeated_frames == 0
            ? 0
            : repeated_seconds_ -
                  pending_.TakeFront(repeated_frames).duration_seconds();
  }
  AudioBlock block =
      gap_.is_open() ? gap_.Take(pending_) : std::exchange(pending_, {});
  block.set_seconds(clock_.seconds());
  clock_.Advance(block);
  return block;
}

void JoinedSource::EndFile() {
  source_ = nullptr;
  for (const auto [start, end] : part_gaps_->listed()) {
    gaps_.Add({part_start_seconds_ + start, part_start_seconds_ + end});
  }
  if (part_ == nullptr) return;
  for (const std::string& warning : part_->Warnings()) {
    if (warnings_.size() == kMostWarnings) break;
    warnings_.push_back(
        absl::StrCat(later_[opened_count_ - 1].display_name(), ": ", warning));
  }
}

absl::StatusOr<bool> JoinedSource::NextFile() {
  while (opened_count_ < later_.size()) {
    const MediaInput& input = later_[opened_count_++];
    absl::StatusOr<std::unique_ptr<RecordingPart>> part = open_(input);
    if (ReasonOf(part.status()) == Reason::kNotMedia) {
      warnings_.push_back(PassedOverWarning(input));
      continue;
    }
    const absl::StatusOr<AudioBlock> first =
        part.ok() ? (*part)->Next() : part.status();
    RETURN_IF_ERROR(At(input.display_name(), first.status()));
    if (first->empty()) continue;
    pending_ = *first;
    RETURN_IF_ERROR(At(input.display_name(), Place(**part)));
    part_ = *std::move(part);
    source_ = part_.get();
    timeline_ = &part_->timeline();
    part_gaps_ = &part_->gaps();
    return true;
  }
  return false;
}

absl::Status JoinedSource::Place(const RecordingPart& part) {
  const double now = clock_.seconds();
  // The earlier file may have ended within its own overlap.
  const double unspent = std::exchange(repeated_seconds_, 0);
  const double seconds = now - unspent - part_start_seconds_;
  const double step =
      StepBetween(*timeline_, seconds, part.timeline()) - unspent;
  part_start_seconds_ = now;
  if (step > kLeastStepSeconds) {
    part_start_seconds_ += step;
    gaps_.Add({now, now + step});
    return At("the gap before it",
              gap_.Open(step, pending_.format->sample_rate_hz,
                        now - gap_.total_seconds()));
  }
  if (-step > kLeastStepSeconds && IsOverlap(-step, seconds + unspent)) {
    part_start_seconds_ += step;
    repeated_seconds_ = -step;
    gaps_.AddOverlap({now + step, now});
  }
  return absl::OkStatus();
}

std::vector<PlacedCue> JoinedSource::TakeCues() {
  if (part_ == nullptr) return {};
  std::vector<PlacedCue> cues = part_->TakeCues();
  for (PlacedCue& cue : cues) cue.seconds += part_start_seconds_;
  return cues;
}

}  // namespace loudmill
