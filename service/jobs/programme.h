#ifndef SERVICE_JOBS_PROGRAMME_H_
#define SERVICE_JOBS_PROGRAMME_H_

#include <memory>

#include "audio/block.h"
#include "audio/notes.h"
#include "service/jobs/audio_tally.h"
#include "service/jobs/job_context.h"
#include "service/jobs/media_file.h"
#include "service/jobs/track_audio.h"

namespace loudmill {
namespace v1 {
class Selection;
}  // namespace v1

// The audio that a request selects from its input. Every job reads through one.
class Programme final : public BlockSource {
 public:
  // `context` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Programme>> Open(
      const v1::Media& media, const v1::Selection& selection,
      JobContext& context);

  absl::StatusOr<AudioBlock> Next() override;

  // Of the first block; until there is one, what the configuration promises.
  const AudioFormat& first_format() const { return first_format_; }
  StreamNotes notes() const { return track_->notes(); }

  // The codec and the first format.
  void DescribeStart(v1::Audio& audio) const;
  // The same, and the length so far.
  void Describe(v1::Audio& audio) const;

 private:
  Programme(MediaFile file, std::unique_ptr<TrackAudio> track);

  MediaFile file_;
  std::unique_ptr<TrackAudio> track_;
  AudioFormat first_format_;
  AudioTally tally_;
};

}  // namespace loudmill

#endif  // SERVICE_JOBS_PROGRAMME_H_
