#ifndef CONTAINER_PLAYLIST_RENDITION_READER_H_
#define CONTAINER_PLAYLIST_RENDITION_READER_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "container/demuxer.h"
#include "container/playlist/segment_queue.h"

namespace loudmill::playlist {

struct ReaderSetup {
  size_t inner_track = 0;         // Among those in each segment.
  CodecConfig config = {};        // What the track promised.
  bool takes_inner_cues = true;   // False if the playlist has its own.
  TrackEvents first_events = {};  // Of segments that were passed over.
  std::function<void(std::string)> warn = {};
  // Gets the name of each ID3 frame that packed audio comes with.
  std::function<void(const std::string&)> note_tag = {};
};

// The packets of all the segments, each on the clock of its own segment. What
// is missing is told through TrackEvents.
std::unique_ptr<TrackReader> MakeRenditionReader(
    std::unique_ptr<SegmentQueue> queue, ReaderSetup setup);

// Whether a demuxer's error is the fault of the segment that it was given.
bool IsBroken(const absl::Status& status);

}  // namespace loudmill::playlist

#endif  // CONTAINER_PLAYLIST_RENDITION_READER_H_
