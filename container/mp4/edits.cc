#include "container/mp4/edits.h"

#include <algorithm>
#include <limits>

namespace loudmill::mp4 {
namespace {

constexpr uint64_t kOpenEnd = std::numeric_limits<uint64_t>::max();

// One tick of the movie's clock in the media's, rounded up. An edit's duration
// is uncertain by less than that.
uint64_t RoundingTicks(const Timeline& timeline) {
  return (uint64_t{timeline.media_ticks_per_second} +
          timeline.movie_ticks_per_second - 1) /
         timeline.movie_ticks_per_second;
}

// On the media's clock.
uint64_t EndOf(const EditList::Entry& entry, const Timeline& timeline) {
  const MediaTime duration = {entry.duration_ticks,
                              timeline.movie_ticks_per_second};
  constexpr double kLongestSeconds = 1e9;  // Keeps the sums below in range.
  if (duration.seconds() > kLongestSeconds) return kOpenEnd;
  const uint64_t end = static_cast<uint64_t>(entry.media_time_ticks) +
                       duration.ToFrames(timeline.media_ticks_per_second);
  // An edit that means the end of the media gets it to the sample, although
  // the movie's clock is often too coarse to say so.
  const uint64_t media_end = timeline.end_ticks.value_or(end);
  const uint64_t miss = std::max(end, media_end) - std::min(end, media_end);
  return miss < RoundingTicks(timeline) ? media_end : end;
}

}  // namespace

absl::StatusOr<std::vector<Edit>> ResolveEdits(const EditList& list,
                                               const Timeline& timeline) {
  std::vector<Edit> edits;
  if (!list.entries.empty() && timeline.movie_ticks_per_second == 0) {
    return absl::InvalidArgumentError(
        "there is an edit list, but the 'mvhd' box has a timescale of 0");
  }
  uint64_t previous_end = 0;
  for (const EditList::Entry& entry : list.entries) {
    // A writer that does not know the length yet leaves 0 in the last edit.
    const bool is_open = entry.duration_ticks == 0;
    if (entry.media_time_ticks < 0 || entry.rate_16_16 == 0 ||
        (is_open && &entry != &list.entries.back())) {
      continue;
    }
    if (entry.rate_16_16 != kOneIn16Dot16) {
      return absl::UnimplementedError(
          "an edit list that changes the speed is not supported");
    }
    auto start = static_cast<uint64_t>(entry.media_time_ticks);
    if (start + RoundingTicks(timeline) <= previous_end) {
      return absl::UnimplementedError(
          "an edit list that repeats or reorders audio is not supported");
    }
    start = std::max({start, previous_end, timeline.start_ticks});
    const uint64_t end = is_open ? kOpenEnd : EndOf(entry, timeline);
    if (end <= start) continue;
    const uint32_t rate = timeline.media_ticks_per_second;
    Edit& edit = edits.emplace_back();
    edit.start = {start - timeline.start_ticks, rate};
    if (end != kOpenEnd) edit.duration = MediaTime{end - start, rate};
    previous_end = end;
  }
  return edits;
}

}  // namespace loudmill::mp4
