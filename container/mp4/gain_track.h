// MPEG-D DRC gains in a metadata track of their own, for codecs that cannot
// carry them (ISO/IEC 23003-4). The audio track refers to it by 'adrc', and
// each of its 'unid' samples is one uniDrcGain().

#ifndef CONTAINER_MP4_GAIN_TRACK_H_
#define CONTAINER_MP4_GAIN_TRACK_H_

#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "codec/drc/config.h"
#include "codec/drc/loudness_info.h"
#include "container/mp4/box.h"
#include "container/mp4/splice.h"

namespace loudmill::mp4 {

// The drcLocation of the first such track.
inline constexpr int kGainTrackLocation = -1;

// Gains to be written, in the regular delay mode: a sample's gains are those of
// the next sample's audio. Samples start two frames ahead of the presentation,
// so that its first frame has a gain at both ends.
struct NewGainTrack {
  static constexpr uint32_t kLeadFrames = 2;

  uint32_t sample_rate_hz = 0;
  uint32_t frame_length = 0;
  uint32_t sample_bytes = 0;
  Bytes samples = {};  // Back to back.
};

// Adds the track to `moov`, and a reference to it to `audio`. Its samples will
// lie at `offset`. `earlier_count` tracks have been added before it.
absl::Status AddGainTrack(const NewGainTrack& gains, uint64_t offset,
                          uint32_t earlier_count, const BoxEditor& moov,
                          const BoxEditor& audio);

// Once all are added, counts them in the movie's header.
absl::Status CountNewTracks(uint32_t count, const BoxEditor& moov);

// Gains as a file has them, with the audio track's DRC and loudness boxes.
struct GainTrack {
  struct Sample {
    uint64_t offset;
    uint32_t size;
  };

  // As if the gains were in the stream.
  drc::Config config;
  drc::LoudnessInfoSet loudness;
  bool is_low_delay = false;
  uint32_t sample_rate_hz = 0;
  uint32_t frame_length = 0;
  uint32_t lead_frames = 0;  // Ahead of the presentation.
  std::vector<Sample> samples;
};

// Nothing if the audio track with that ID has none. UNIMPLEMENTED for sets that
// treat channels apart, follow a downmix or reshape their gains.
absl::StatusOr<std::optional<GainTrack>> ReadGainTrack(ByteSource& source,
                                                       uint32_t audio_track_id);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_GAIN_TRACK_H_
