#ifndef MEDIA_READ_PROGRAMME_H_
#define MEDIA_READ_PROGRAMME_H_

#include <cstddef>
#include <memory>
#include <optional>

#include "audio/block.h"
#include "audio/notes.h"
#include "audio/timeline.h"
#include "media/job_context.h"
#include "media/read/audio_tally.h"
#include "media/read/carrier_source.h"
#include "media/read/combined_source.h"
#include "media/read/dual_mono_source.h"
#include "media/read/edited_source.h"
#include "media/read/joined_source.h"
#include "media/read/listener.h"
#include "media/read/media_file.h"
#include "media/read/selected_tracks.h"

namespace loudmill {

struct ProgrammeOptions {
  Listening listening = {};
  // Instead: straight to the decoder. Must outlive the programme.
  const DrcRequest* exact_drc = nullptr;
  // For audio that is to lose its metadata or get one dialnorm: undoes changes
  // of dialnorm by gain, so that each stretch is still heard as it was.
  bool evens_out_dialnorm = false;
  // It will be read to its end, and nobody waits for its blocks as they come.
  bool may_read_ahead = false;
};

// The audio that a request selects from its input. Every job reads through one.
class Programme final : public BlockSource {
 public:
  // `context` must outlive the result.
  static absl::StatusOr<std::unique_ptr<Programme>> Open(
      const MediaInput& input, const Selection& selection, JobContext& context,
      const ProgrammeOptions& options = {});

  absl::StatusOr<AudioBlock> Next() override;

  IdleThreads& idle_threads() const { return context_.idle_threads(); }

  // Of the first block; until there is one, what the configuration promises.
  const AudioFormat& first_format() const { return first_format_; }
  StreamNotes notes() const;
  // What the file states of its clocks, at once and as it is read. A caller may
  // put the user's word in its place.
  Timeline& timeline() { return timeline_; }
  const Timeline& timeline() const { return timeline_; }

  // Those that have come up to the latest block, once. Unless they are taken,
  // the oldest are forgotten.
  std::vector<PlacedCue> TakeCues();

  // Whether this is all the channels of one track, which the next three then
  // name. Otherwise they name the first track that it draws on.
  bool is_one_track() const;
  MediaFile& file() { return selected_.files[first_track().file_index]; }
  size_t track_index() const { return first_track().track_index; }
  const Decoder& decoder() const {
    return is_pair_carrier() ? *carrier_->decoder()
                             : first_track().audio->decoder();
  }
  // Whether it was decoded from bursts in PCM, whose samples take no gain.
  bool is_carried() const;

  // The codec, the tracks and the first format.
  AudioDescription DescribeStart() const;
  // The same, and the length and changes so far.
  AudioDescription Describe() const;

 private:
  class Part;

  Programme(std::unique_ptr<Listener> listener, SelectedTracks selected,
            const Selection& selection, JobContext& context);

  const SelectedTrack& first_track() const { return selected_.tracks.front(); }
  bool is_pair_carrier() const {
    return carrier_ != nullptr && carrier_->decoder() != nullptr;
  }
  absl::Status AddStages(const Selection& selection);
  // `drc` is what the first file is decoded with.
  void Join(std::vector<MediaInput> later, Selection selection,
            const DrcRequest* drc);
  void TakeExcerpt(const Selection& selection);
  absl::Status AddCarrierStages();
  absl::Status ApplyGainTrack(double start_seconds);

  JobContext& context_;
  std::unique_ptr<Listener> listener_;  // The decoders point into it.
  Timeline timeline_;
  SelectedTracks selected_;
  double start_seconds_;
  // The stages that the selection calls for; `output_` is the last one.
  std::optional<CombinedSource> combined_;
  std::unique_ptr<CarrierSource> carrier_;
  std::optional<CombinedSource> first_carried_;
  std::optional<DualMonoSource> dual_mono_;
  std::optional<JoinedSource> joined_;
  const JoinedBytes* joined_bytes_ = nullptr;
  std::optional<EditedSource> excerpt_;
  BlockSource* output_;
  AudioFormat first_format_;
  AudioTally tally_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_PROGRAMME_H_
