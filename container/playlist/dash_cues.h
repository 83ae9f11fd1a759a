// How DASH marks adverts: by SCTE 35 events, or else by its periods.

#ifndef CONTAINER_PLAYLIST_DASH_CUES_H_
#define CONTAINER_PLAYLIST_DASH_CUES_H_

#include <cstdint>
#include <span>
#include <vector>

#include "audio/cue.h"
#include "container/playlist/dash_segments.h"

namespace loudmill::playlist {

// On the presentation's clock. `starts` has the first segment of the audio in
// each of `periods`, or null.
std::vector<PlacedCue> CuesOfPeriods(
    std::span<const Period> periods,
    std::span<const MediaSegment* const> starts);

// Those in the 'emsg' boxes of an ISOBMFF segment, for its first packet.
std::vector<Cue> CuesInSegment(std::span<const uint8_t> segment);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_DASH_CUES_H_
