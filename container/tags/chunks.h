// The chunks of WAVE and AIFF files, but for those that make up the audio.

#ifndef CONTAINER_TAGS_CHUNKS_H_
#define CONTAINER_TAGS_CHUNKS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "container/tags/tag.h"

namespace loudmill::tags {

// The count of samples since midnight, as in 'bext'.
inline constexpr char kTimeReferenceKey[] = "TIME_REFERENCE";

// Of RIFF, RIFX, RF64, BW64 or FORM.
absl::Status ReadChunks(ByteSource& source, std::vector<Tag>& tags);

// Takes a count of frames in the input to the output's count.
struct FrameMap {
  double ratio = 1;          // Of the new rate to the old.
  uint64_t first_frame = 0;  // Of the input.
  uint64_t frames = 0;       // Of the output.

  bool is_identity() const { return ratio == 1 && first_frame == 0; }
};

// Moves the time reference, cue points and loops. Those that fall outside the
// output are left out.
void MoveFrames(const FrameMap& map, Metadata& metadata);

struct WaveChunks {
  std::string before_audio;
  std::string after_audio;
};

// What the usual chunks cannot hold goes into one with an ID3 tag. A 'bext'
// states no loudness unless `keeps_loudness`.
WaveChunks TakeWaveChunks(Metadata& metadata, bool needs_bext,
                          bool keeps_loudness);

}  // namespace loudmill::tags

#endif  // CONTAINER_TAGS_CHUNKS_H_
