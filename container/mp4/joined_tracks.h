// MPEG-4 Audio gives each layer of a signal, and with epConfig 1 each class of
// a layer, a track of its own. Each names the one before it in a 'dpnd'
// reference.

#ifndef CONTAINER_MP4_JOINED_TRACKS_H_
#define CONTAINER_MP4_JOINED_TRACKS_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "container/demuxer.h"
#include "container/mp4/movie.h"

namespace loudmill::mp4 {

// For each signal, the indices of its audio tracks from the base up.
std::vector<std::vector<size_t>> GroupTracks(const Movie& movie);

// Each packet holds one of each reader as its parts, and is otherwise the first
// reader's. `further_streams` is that of the joined track's configuration.
std::unique_ptr<TrackReader> JoinReaders(
    std::vector<std::unique_ptr<TrackReader>> readers,
    std::vector<std::vector<uint8_t>> further_streams);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_JOINED_TRACKS_H_
