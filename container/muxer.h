#ifndef CONTAINER_MUXER_H_
#define CONTAINER_MUXER_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "audio/timeline.h"
#include "codec/coded_stream.h"
#include "codec/packet.h"

namespace loudmill {

enum class Container {
  kWav,  // RF64 past 4 GiB.
  kBwf,  // The same, always with a 'bext' chunk.
  kRf64,
  kFlac,
  kAls,
  kMp4,
  kCmaf,
  kMov,
  kMatroska,
  kWebm,
  kMpegTs,
  kAdts,
  kLoas,
  kAc3,
  kEac3,
  kOgg,
  kMp3,
};

// The file that an output is made from, as the source of all but the new audio.
struct OriginFile {
  ByteSource* bytes = nullptr;      // Null if there is none.
  std::string container_name = {};  // As its Demuxer has it.
  // The track that is replaced: its place among the audio, and its own number.
  size_t audio_index = 0;
  uint32_t track_id = 0;
  // The places of further tracks that have gone into the new one.
  std::vector<size_t> merged_audio = {};
  // How many of all their channels have, if some were passed over.
  size_t named_channels = 0;
  // The place in that track of each new channel; empty if they are not the
  // same.
  std::vector<size_t> channel_order = {};
  uint32_t sample_rate_hz = 0;  // 0 if it is that of the new audio.
  // Of that track, once it has been read to its end; may be null.
  const Timeline* timeline = nullptr;
  double start_seconds = 0;  // Where the new audio starts in it.
  uint64_t output_frames = UINT64_MAX;
  // False for an excerpt, with which tracks and chapters would not line up.
  bool keeps_timeline = true;
  bool keeps_level = true;  // Else ReplayGain and its like are stale.
};

struct MuxerOptions {
  Container container = Container::kWav;
  OriginFile origin = {};
};

// Writes one new audio track, in the place of the one that it replaces, with
// the origin's other tracks, chapters and tags untouched and in sync.
class Muxer {
 public:
  virtual ~Muxer() = default;

  // The next packet of the stream that it was opened for.
  virtual absl::Status Write(const Packet& packet) = 0;

  // `stream` is the encoder's last word, with any length and checksum.
  virtual absl::Status Finish(const CodedStream& stream) = 0;

  // The new track's place among the output's audio tracks.
  virtual size_t audio_index() const { return 0; }

  // After Finish(): a sentence for each thing of the origin that is changed or
  // missing in the output, which is read back for that.
  virtual std::vector<std::string> Losses(ByteSource& /*written*/) const {
    return {};
  }
};

}  // namespace loudmill

#endif  // CONTAINER_MUXER_H_
