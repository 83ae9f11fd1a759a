#include "media/tag/running_loudness.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "audio/status.h"
#include "media/tag/box_maker.h"

namespace loudmill {
namespace {

// How much of the media up to that time is presented.
double PresentedSeconds(double media_seconds, const std::vector<Edit>& edits) {
  if (edits.empty()) return media_seconds;
  double seconds = 0;
  for (const Edit& edit : edits) {
    seconds += std::clamp(media_seconds - edit.start.seconds(), 0.0,
                          edit.duration ? edit.duration->seconds()
                                        : std::numeric_limits<double>::max());
  }
  return seconds;
}

}  // namespace

RunningLoudness::RunningLoudness(BlockSource& source,
                                 const mp4::StoredBoxes& stored,
                                 const std::vector<Edit>& edits)
    : source_(source), meter_({.on_reading = [this](const Reading& reading) {
        short_term_lufs_ = reading.short_term_lufs;
      }}) {
  for (const mp4::StoredFragment& fragment : stored.fragments) {
    end_seconds_.push_back(PresentedSeconds(
        MediaTime{fragment.end_ticks, stored.ticks_per_second}.seconds(),
        edits));
  }
}

absl::StatusOr<AudioBlock> RunningLoudness::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (!block.empty()) {
    RETURN_IF_ERROR(Measure(block));
  } else if (values_.size() < end_seconds_.size()) {
    const LoudnessFigures figures = meter_.Finish();
    while (values_.size() < end_seconds_.size()) Note(figures);
  }
  return block;
}

// The last fragment waits for the end, so that it has the track's own figures.
absl::Status RunningLoudness::Measure(AudioBlock block) {
  const double rate_hz = block.format->sample_rate_hz;
  while (!block.empty()) {
    size_t frames = block.frames;
    if (values_.size() + 1 < end_seconds_.size()) {
      const double seconds = end_seconds_[values_.size()] - elapsed_seconds_;
      frames = static_cast<size_t>(
          std::clamp<double>(std::round(seconds * rate_hz), 0, frames));
    }
    if (frames > 0) RETURN_IF_ERROR(meter_.Add(block.TakeFront(frames)));
    elapsed_seconds_ += frames / rate_hz;
    if (!block.empty()) {
      meter_.CatchUp();
      Note(meter_.measurement().Figures());
    }
  }
  return absl::OkStatus();
}

void RunningLoudness::Note(const LoudnessFigures& figures) {
  values_.push_back(ToDeclared(figures));
  values_.back().short_term_lufs = short_term_lufs_;
}

}  // namespace loudmill
