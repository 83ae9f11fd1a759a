#include "media/read/edited_source.h"

#include <algorithm>
#include <limits>
#include <utility>

#include "audio/status.h"

namespace loudmill {

EditedSource::EditedSource(BlockSource& source, std::vector<Edit> edits,
                           Rest rest, MediaTime source_start, MediaTime skip)
    : source_(source),
      edits_(std::move(edits)),
      rest_(rest),
      skip_(skip),
      position_(source_start) {
  if (edits_.empty()) edits_.emplace_back();
}

absl::StatusOr<AudioBlock> EditedSource::Next() {
  is_in_gap_ = false;
  while (edit_index_ < edits_.size() || rest_ == Rest::kDecoded) {
    if (pending_.empty()) {
      ASSIGN_OR_RETURN(const bool more, Refill());
      if (!more) break;
    }
    if (edit_index_ == edits_.size()) {
      Take(pending_.frames);
      continue;
    }
    Edit& edit = edits_[edit_index_];
    const uint32_t rate_hz = position_.ticks_per_second;
    const uint64_t first = edit.start.ToFrames(rate_hz);
    const uint64_t most = std::numeric_limits<uint64_t>::max() - first;
    const uint64_t end =
        first + (edit.duration
                     ? std::min(edit.duration->ToFrames(rate_hz), most)
                     : most);
    if (position_.ticks < first) {
      Take(first - position_.ticks);
    } else if (edit.gap_before.ticks != 0) {
      RETURN_IF_ERROR(At("an empty edit",
                         gap_.Open(std::exchange(edit.gap_before, {}).seconds(),
                                   rate_hz, position_.seconds())));
    } else if (gap_.is_open()) {
      is_in_gap_ = true;
      AudioBlock silence = gap_.Take(pending_);
      silence.set_seconds(pending_.seconds());
      return silence;
    } else if (position_.ticks < end) {
      return Take(end - position_.ticks);
    } else {
      ++edit_index_;
    }
  }
  return AudioBlock{};
}

absl::StatusOr<bool> EditedSource::Refill() {
  ASSIGN_OR_RETURN(pending_, source_.Next());
  if (pending_.empty()) return false;
  const uint32_t rate_hz = pending_.format->sample_rate_hz;
  if (rate_hz != position_.ticks_per_second) {
    position_ = {position_.ToFrames(rate_hz), rate_hz};
  }
  if (skip_.ticks != 0) ApplySkip(rate_hz);
  return true;
}

void EditedSource::ApplySkip(uint32_t rate_hz) {
  uint64_t left = std::exchange(skip_, {}).ToFrames(rate_hz);
  for (Edit& edit : edits_) {
    if (left == 0) break;
    const uint64_t gap = edit.gap_before.ToFrames(rate_hz);
    edit.gap_before = {gap - std::min(left, gap), rate_hz};
    left -= std::min(left, gap);
    const uint64_t length =
        edit.duration ? edit.duration->ToFrames(rate_hz) : left;
    const uint64_t skipped = std::min(left, length);
    edit.start = {edit.start.ToFrames(rate_hz) + skipped, rate_hz};
    if (edit.duration) edit.duration = {length - skipped, rate_hz};
    left -= skipped;
  }
}

AudioBlock EditedSource::Take(uint64_t frames) {
  const AudioBlock taken = pending_.TakeFront(frames);
  position_.ticks += taken.frames;
  return taken;
}

}  // namespace loudmill
