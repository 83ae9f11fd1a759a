// QuickTime's timecode track, which says where a master starts.

#ifndef CONTAINER_MP4_TIMECODE_TRACK_H_
#define CONTAINER_MP4_TIMECODE_TRACK_H_

#include <cstdint>
#include <optional>

#include "audio/byte_source.h"
#include "audio/timeline.h"
#include "container/mp4/box.h"

namespace loudmill::mp4 {

struct TimecodeTrack {
  FrameRate rate;
  uint64_t first_sample_offset = 0;
  double skipped_seconds = 0;  // By its edit list.
};

// The first one among the children of a 'moov'. A broken one is none.
std::optional<TimecodeTrack> FindTimecodeTrack(const BoxList& moov);

// The timecode at the start of the movie.
std::optional<Timecode> ReadStartTimecode(ByteSource& source,
                                          const TimecodeTrack& track);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_TIMECODE_TRACK_H_
