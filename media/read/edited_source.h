#ifndef MEDIA_READ_EDITED_SOURCE_H_
#define MEDIA_READ_EDITED_SOURCE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "audio/block.h"
#include "container/demuxer.h"
#include "media/read/gap_filler.h"

namespace loudmill {

// The parts of a source that an edit list keeps, to the sample, and the gaps
// that it puts between them. Blocks keep their times, and a gap has that of the
// audio after it.
class EditedSource final : public BlockSource {
 public:
  // What becomes of the audio after the last edit.
  enum class Rest {
    kDecoded,  // So that a checksum at the end is still checked.
    kSkipped,
  };

  // No edits keep everything. `source` begins at `source_start` of the media,
  // and the first `skip` of what the edits keep is left out.
  EditedSource(BlockSource& source, std::vector<Edit> edits, Rest rest,
               MediaTime source_start = {}, MediaTime skip = {});

  absl::StatusOr<AudioBlock> Next() override;

  // Whether the latest block stands in for an empty edit.
  bool is_in_gap() const { return is_in_gap_; }

 private:
  // Takes the next block of the source; false at its end.
  absl::StatusOr<bool> Refill();
  AudioBlock Take(uint64_t frames);
  // Moves `skip_` into the edits, once the rate is known.
  void ApplySkip(uint32_t rate_hz);

  BlockSource& source_;
  std::vector<Edit> edits_;
  Rest rest_;
  MediaTime skip_;
  size_t edit_index_ = 0;
  GapFiller gap_;
  bool is_in_gap_ = false;
  AudioBlock pending_;
  MediaTime position_;  // Of `pending_`, in frames at its rate.
};

}  // namespace loudmill

#endif  // MEDIA_READ_EDITED_SOURCE_H_
