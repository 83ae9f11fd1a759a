#ifndef CONTAINER_MP4_TRACK_READER_H_
#define CONTAINER_MP4_TRACK_READER_H_

#include <cstddef>
#include <memory>

#include "audio/byte_source.h"
#include "codec/packet.h"
#include "container/demuxer.h"
#include "container/mp4/movie.h"

namespace loudmill::mp4 {

// An ALS sample larger than this comes in several packets.
inline constexpr size_t kAlsPieceBytes = 4 << 20;

// `config` is what the decoder is opened with. The references must outlive
// the reader.
std::unique_ptr<TrackReader> MakeTrackReader(ByteSource& source,
                                             const Movie& movie,
                                             const Track& track,
                                             const CodecConfig& config);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_TRACK_READER_H_
