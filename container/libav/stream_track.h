#ifndef CONTAINER_LIBAV_STREAM_TRACK_H_
#define CONTAINER_LIBAV_STREAM_TRACK_H_

#include <optional>

#include "audio/notes.h"
#include "codec/libav/library.h"
#include "container/demuxer.h"
#include "container/libav/formats.h"
#include "container/transport/unit_reader.h"

namespace loudmill::libav {

// One of libavformat's audio streams in our terms. PCM and MPEG-4 audio go to
// the decoders that they go to from any other container.
struct StreamTrack {
  AudioTrack track;
  StreamNotes notes = {};
  // Set if the packets are pieces of a stream that we take apart ourselves.
  std::optional<transport::Framing> framing = {};
};

StreamTrack DescribeStream(const AVStream& stream, const Format& format);

// `notes` gets the warnings about its layout.
absl::StatusOr<CodecConfig> ConfigOf(const AVCodecParameters& codec,
                                     std::optional<MediaTime> length,
                                     StreamNotes& notes);

absl::Status EncryptedError();

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_STREAM_TRACK_H_
