#ifndef MEDIA_TAG_RUNNING_LOUDNESS_H_
#define MEDIA_TAG_RUNNING_LOUDNESS_H_

#include <optional>
#include <vector>

#include "analysis/meter.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "container/demuxer.h"
#include "container/mp4/stored_boxes.h"

namespace loudmill {

// Passes a track's presentation through, and notes at the end of each movie
// fragment what a live meter would show there.
class RunningLoudness final : public BlockSource {
 public:
  // `source` must outlive this.
  RunningLoudness(BlockSource& source, const mp4::StoredBoxes& stored,
                  const std::vector<Edit>& edits);

  absl::StatusOr<AudioBlock> Next() override;

  // One for each fragment, once the source has ended.
  const std::vector<DeclaredLoudness>& values() const { return values_; }

 private:
  absl::Status Measure(AudioBlock block);
  void Note(const LoudnessFigures& figures);

  BlockSource& source_;
  std::vector<double> end_seconds_;  // In the presentation.
  double elapsed_seconds_ = 0;
  std::optional<double> short_term_lufs_;
  Meter meter_;
  std::vector<DeclaredLoudness> values_;
};

}  // namespace loudmill

#endif  // MEDIA_TAG_RUNNING_LOUDNESS_H_
