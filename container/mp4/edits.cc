#include "container/mp4/edits.h"

#include <algorithm>
#include <limits>
#include <utility>

namespace loudmill::mp4 {
namespace {

constexpr uint64_t kOpenEnd = std::numeric_limits<uint64_t>::max();

// One tick of the movie's clock in the media's, rounded up. An edit's duration
// is uncertain by less than that.
uint64_t RoundingTicks(const EditClocks& clocks) {
  return (uint64_t{clocks.media_ticks_per_second} +
          clocks.movie_ticks_per_second - 1) /
         clocks.movie_ticks_per_second;
}

// On the media's clock.
uint64_t EndOf(const EditList::Entry& entry, const EditClocks& clocks) {
  const MediaTime duration = {entry.duration_ticks,
                              clocks.movie_ticks_per_second};
  constexpr double kLongestSeconds = 1e9;  // Keeps the sums below in range.
  if (duration.seconds() > kLongestSeconds) return kOpenEnd;
  const uint64_t end = static_cast<uint64_t>(entry.media_time_ticks) +
                       duration.ToFrames(clocks.media_ticks_per_second);
  // An edit that means the end of the media gets it to the sample, although
  // the movie's clock is often too coarse to say so.
  const uint64_t media_end = clocks.end_ticks.value_or(end);
  const uint64_t miss = std::max(end, media_end) - std::min(end, media_end);
  return miss < RoundingTicks(clocks) ? media_end : end;
}

}  // namespace

absl::StatusOr<std::vector<Edit>> ResolveEdits(const EditList& list,
                                               const EditClocks& clocks) {
  std::vector<Edit> edits;
  if (!list.entries.empty() && clocks.movie_ticks_per_second == 0) {
    return absl::InvalidArgumentError(
        "there is an edit list, but the 'mvhd' box has a timescale of 0");
  }
  uint64_t previous_end = 0;
  uint64_t gap_ticks = 0;
  for (const EditList::Entry& entry : list.entries) {
    // A writer that does not know the length yet leaves 0 in the last edit.
    const bool is_open = entry.duration_ticks == 0;
    if (entry.media_time_ticks < 0 || entry.rate_16_16 == 0) {
      gap_ticks +=
          std::min<uint64_t>(entry.duration_ticks, kOpenEnd - gap_ticks);
      continue;
    }
    if (is_open && &entry != &list.entries.back()) continue;
    if (entry.rate_16_16 != kOneIn16Dot16) {
      return absl::UnimplementedError(
          "an edit list that changes the speed is not supported");
    }
    auto start = static_cast<uint64_t>(entry.media_time_ticks);
    if (start + RoundingTicks(clocks) <= previous_end) {
      return absl::UnimplementedError(
          "an edit list that repeats or reorders audio is not supported");
    }
    start = std::max({start, previous_end, clocks.start_ticks});
    const uint64_t end = is_open ? kOpenEnd : EndOf(entry, clocks);
    if (end <= start) continue;
    const uint32_t rate = clocks.media_ticks_per_second;
    Edit& edit = edits.emplace_back();
    edit.start = {start - clocks.start_ticks, rate};
    if (end != kOpenEnd) edit.duration = MediaTime{end - start, rate};
    edit.gap_before = {std::exchange(gap_ticks, 0),
                       clocks.movie_ticks_per_second};
    previous_end = end;
  }
  return edits;
}

}  // namespace loudmill::mp4
