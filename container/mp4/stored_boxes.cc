#include "container/mp4/stored_boxes.h"

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/demuxer.h"
#include "container/mp4/fragment_walker.h"
#include "container/mp4/movie.h"

namespace loudmill::mp4 {

LoudnessBox StoredBoxes::Loudness() const {
  for (const OwnedBox& box : boxes) {
    if (box.view().type != "ludt") continue;
    return ParseLoudnessBox(box.view()).value_or(LoudnessBox());
  }
  return {};
}

absl::StatusOr<StoredBoxes> ReadStoredBoxes(ByteSource& source,
                                            uint32_t track_id) {
  ASSIGN_OR_RETURN(const Movie movie, ReadMovie(source));
  const Track* track = movie.FindAudioTrack(track_id);
  if (track == nullptr) {
    return absl::InvalidArgumentError(
        absl::StrCat("the movie has no audio track with ID ", track_id));
  }
  StoredBoxes stored = {.ticks_per_second = track->ticks_per_second,
                        .entry_channel_count = track->entry_channel_count,
                        .boxes = track->boxes};
  uint64_t ticks = track->table.DurationTicks();
  FragmentWalker walker(source, movie);
  while (true) {
    ASSIGN_OR_RETURN(const TrackFragment* fragment, walker.Next());
    if (fragment == nullptr) return stored;
    const Track* latest = walker.movie().FindAudioTrack(track_id);
    if (fragment->track_id != track_id || latest == nullptr) continue;
    const uint64_t start = ticks;
    ticks +=
        MediaTime{fragment->DurationTicks(), latest->ticks_per_second}.ToFrames(
            track->ticks_per_second);
    stored.fragments.push_back({start, ticks, fragment->ludt});
  }
}

}  // namespace loudmill::mp4
