#ifndef MEDIA_READ_JOINED_SOURCE_H_
#define MEDIA_READ_JOINED_SOURCE_H_

#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "audio/audio_clock.h"
#include "audio/block.h"
#include "audio/cue.h"
#include "audio/timeline.h"
#include "media/job_context.h"
#include "media/read/gap_filler.h"
#include "media/read/gap_log.h"

namespace loudmill {

// One of the files of a joined recording. Its times count from its own start.
class RecordingPart : public BlockSource {
 public:
  virtual const Timeline& timeline() const = 0;
  virtual std::vector<PlacedCue> TakeCues() = 0;
  virtual const GapLog& gaps() const = 0;
  virtual std::vector<std::string> Warnings() const = 0;
};

// Whole files, one after another. Where two state their times on one clock, the
// gap between them is kept and their overlap counts once.
class JoinedSource final : public BlockSource {
 public:
  using OpenPart = std::function<absl::StatusOr<std::unique_ptr<RecordingPart>>(
      const MediaInput&)>;

  // `first` is open, and has the clocks of `timeline` and the gaps of `gaps`.
  JoinedSource(BlockSource& first, const Timeline& timeline, const GapLog& gaps,
               std::vector<MediaInput> later, OpenPart open)
      : source_(&first),
        timeline_(&timeline),
        part_gaps_(&gaps),
        later_(std::move(later)),
        open_(std::move(open)) {}

  absl::StatusOr<AudioBlock> Next() override;

  // These two leave out what the first file has to say.
  std::vector<PlacedCue> TakeCues();
  const std::vector<std::string>& warnings() const { return warnings_; }
  // Of all the files that have ended.
  const GapLog& gaps() const { return gaps_; }

 private:
  // False after the last.
  absl::StatusOr<bool> NextFile();
  void EndFile();
  // `pending_` is the first block of `part`.
  absl::Status Place(const RecordingPart& part);

  BlockSource* source_;  // Null between files.
  const Timeline* timeline_;
  const GapLog* part_gaps_;
  std::unique_ptr<RecordingPart> part_;
  std::vector<MediaInput> later_;
  size_t opened_count_ = 0;
  OpenPart open_;

  AudioClock clock_{0};
  double part_start_seconds_ = 0;
  AudioBlock pending_;
  GapFiller gap_;
  double repeated_seconds_ = 0;  // Still to be left out.
  GapLog gaps_;
  std::vector<std::string> warnings_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_JOINED_SOURCE_H_
