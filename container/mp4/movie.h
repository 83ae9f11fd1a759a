// What a 'moov' says of its audio tracks.

#ifndef CONTAINER_MP4_MOVIE_H_
#define CONTAINER_MP4_MOVIE_H_

#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/byte_source.h"
#include "audio/notes.h"
#include "codec/packet.h"
#include "container/mp4/box.h"
#include "container/mp4/fragment_boxes.h"
#include "container/mp4/movie_boxes.h"
#include "container/mp4/roll_groups.h"
#include "container/mp4/sample_table_boxes.h"
#include "container/mp4/timecode_track.h"

namespace loudmill::mp4 {

// The types of the boxes that tagging writes, besides 'chnl'.
inline constexpr std::initializer_list<FourCc> kUserDataTypes = {"ludt",
                                                                 "linf"};
inline constexpr std::initializer_list<FourCc> kDrcTypes = {
    "dmix", "udc1", "udi1", "udc2", "udi2", "udex", "drci"};

// The iTunSMPB tag, which Apple's and Nero's AAC encoders write in place of an
// edit list. It counts in the track's clock.
struct GaplessTag {
  uint64_t priming_ticks = 0;
  uint64_t length_ticks = 0;
};

// The sample index, in the runs that the file stores it in: about four bytes a
// sample and eight a chunk.
struct SampleTable {
  TimeToSample durations;
  SampleToChunk chunks;
  SampleSizes sizes;
  ChunkOffsets chunk_offsets;
  std::optional<SyncSamples> sync_samples;  // Absent: every sample is one.
  RollGroups roll_groups;

  uint64_t DurationTicks() const;
};

struct Track {
  uint32_t id = 0;
  // Why the track cannot be read. What follows is filled as far as it could be.
  absl::Status status;
  uint32_t depends_on_id = 0;  // By its 'dpnd' reference; 0 for none.
  uint32_t ticks_per_second = 1;
  std::string language;
  EditList edit_list;
  std::vector<absl::StatusOr<CodecConfig>> configs;  // One a sample entry.
  SampleTable table;
  StreamNotes notes;
  uint32_t entry_channel_count = 0;  // What the first sample entry claims.
  std::vector<OwnedBox> boxes;       // As in StoredBoxes.

  // Sample entries count from 1.
  absl::StatusOr<const CodecConfig*> Config(uint32_t entry_number) const;
};

struct Movie {
  uint64_t end_offset = 0;  // Where fragments may start.
  uint32_t ticks_per_second = 0;
  bool is_fragmented = false;
  uint64_t fragmented_ticks = 0;  // The length with fragments; 0 if not stated.
  std::vector<TrackExtends> extends;  // Of tracks of every kind.
  std::vector<Track> audio_tracks;
  std::optional<GaplessTag> gapless_tag;
  std::optional<TimecodeTrack> timecode_track;

  const Track* FindAudioTrack(uint32_t id) const;
};

// The first 'moov'. Its bytes, which hold the video's tables too, are not kept.
absl::StatusOr<Movie> ReadMovie(ByteSource& source);

absl::StatusOr<Movie> ParseMovie(const Box& moov);

absl::StatusOr<SampleTable> ParseSampleTable(const BoxList& stbl);

// The 'trex' boxes of a 'moov' with these children.
absl::StatusOr<std::vector<TrackExtends>> ParseExtends(const BoxList& moov);

// Whether each data reference of a 'minf' with these children, in order, names
// another file.
std::vector<bool> ExternalReferences(const BoxList& minf);

// The track_ID of a 'trak' with these children, if it is an audio track.
absl::StatusOr<std::optional<uint32_t>> AudioTrackId(const BoxList& trak);

}  // namespace loudmill::mp4

#endif  // CONTAINER_MP4_MOVIE_H_
