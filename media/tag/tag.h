// Measures files, and copies them with the figures in them: as boxes in MP4,
// MOV, M4A and CMAF, and as 'bext' fields in WAVE.

#ifndef MEDIA_TAG_TAG_H_
#define MEDIA_TAG_TAG_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/figures.h"
#include "audio/channel_layout.h"
#include "audio/notes.h"
#include "container/mp4/box.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"

namespace loudmill {

struct FileToTag {
  MediaInput input = {};
  Destination destination = {};
  // If it proves not to be media, the album does not miss it.
  bool may_be_other = false;
};

// When the sample entry gets channel, downmix and DRC boxes.
enum class EntryBoxes { kIfStreamHasDrc, kAlways, kNever };

struct TagOptions {
  std::vector<FileToTag> files = {};
  uint32_t track = 0;  // Counted from 1; 0 means the first.
  bool all_tracks = false;
  std::string channels = {};  // As an entry of Selection::channels.
  bool album = false;         // Gates over all the files too, for 'alou'.
  bool per_fragment = false;  // The loudness so far, in each movie fragment.
  bool dialogue = false;      // Measures speech, for the anchor loudness.
  std::optional<double> mixing_level_db_spl = {};
  std::optional<RoomType> room_type = {};
  EntryBoxes entry_boxes = EntryBoxes::kIfStreamHasDrc;
  bool version_0 = false;  // Of 'tlou' and 'alou'.
  bool draft = false;      // Also 'linf' and 'drci', of working draft N13955.
  bool adds_drc = false;   // Sets of our own, with their gains in a new track.
};

struct TaggedTrack {
  AudioDescription audio;
  LoudnessFigures figures;
  std::optional<mp4::Bytes> boxes;  // As written, back to back. Not in WAVE.
  ChannelLayout coded_layout;  // The decoder's order, which boxes refer to.
  size_t fragment_count = 0;   // Of those that got a 'ludt'.
  std::vector<std::string> warnings;
};

struct TaggedFile {
  std::string output;  // What results call the copy.
  std::vector<TaggedTrack> tracks;
  std::optional<LoudnessFigures> album;
  std::vector<std::string> warnings;
};

// An outcome for each file. Errors name the input, or the output if that is
// where they arose.
absl::StatusOr<std::vector<absl::StatusOr<TaggedFile>>> Tag(
    const TagOptions& options, JobContext& context);

}  // namespace loudmill

#endif  // MEDIA_TAG_TAG_H_
