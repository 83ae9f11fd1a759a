// Audio as a file stores it, with the priming, padding and edited-out parts
// that are never presented. New audio made from it fits the old one's places.

#ifndef MEDIA_FIX_STORED_AUDIO_H_
#define MEDIA_FIX_STORED_AUDIO_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/audio_clock.h"
#include "container/demuxer.h"
#include "media/fix/plan.h"
#include "media/read/clocked_source.h"
#include "media/read/combined_source.h"
#include "media/read/media_file.h"

namespace loudmill {

// The packets that decode, each without what follows its frame, and with no
// trimming. Demuxers of raw streams also hand over tags and scraps.
class WholeFrames final : public TrackReader {
 public:
  WholeFrames(PacketSource& packets, std::string codec)
      : packets_(packets), codec_(std::move(codec)) {}

  absl::StatusOr<std::optional<Packet>> Next() override;

 private:
  PacketSource& packets_;
  std::string codec_;
};

// How much of a track is stored ahead of programme time 0.
absl::StatusOr<double> LeadSeconds(Demuxer& demuxer, const PlannedTrack& track);

// The ranges of a plan's stretches in the stored audio of its first track, if
// that has no gaps.
absl::StatusOr<std::vector<TimeRange>> StoredRanges(const Plan& plan,
                                                    Demuxer& demuxer);

// One track, in the codec's channel order. Damage, which new audio would hide,
// and a change of format are errors.
class StoredTrack final : public BlockSource {
 public:
  // `demuxer` must outlive the result.
  static absl::StatusOr<std::unique_ptr<StoredTrack>> Open(
      Demuxer& demuxer, const PlannedTrack& track);

  absl::StatusOr<AudioBlock> Next() override;
  const AudioFormat& format() const { return format_; }
  bool has_drc_sets() const;

 private:
  StoredTrack(std::unique_ptr<TrackReader> reader, const std::string& codec)
      : reader_(std::move(reader)),
        frames_(*reader_, codec),
        stamped_(frames_) {}

  std::unique_ptr<TrackReader> reader_;
  WholeFrames frames_;
  StampedPackets stamped_;
  std::unique_ptr<Decoder> decoder_;
  std::optional<ClockedSource> clocked_;
  AudioFormat format_;
};

// A source with each stretch at its level, and the rest as it is.
class StretchedSource final : public BlockSource {
 public:
  // `ranges` are those of `stretches` in the source's time. Each stretch is
  // told what its level did.
  StretchedSource(BlockSource& source, std::span<Stretch> stretches,
                  std::vector<TimeRange> ranges)
      : rest_(source), stretches_(stretches), ranges_(std::move(ranges)) {}

  absl::StatusOr<AudioBlock> Next() override;

  // Whether the latest block is of a stretch.
  bool is_changed() const { return levelled_.has_value(); }

 private:
  // The source up to a time that can be moved on.
  struct Rest final : BlockSource {
    explicit Rest(BlockSource& all) : source(all) {}
    absl::StatusOr<AudioBlock> Next() override;

    BlockSource& source;
    double end_seconds = 0;
    AudioBlock pending;
    bool has_ended = false;
    AudioClock clock{0};
  };

  Rest rest_;
  std::span<Stretch> stretches_;
  std::vector<TimeRange> ranges_;
  size_t index_ = 0;
  std::optional<LevelledSource> levelled_;
};

// The stored audio of a programme, at the levels of its plan.
class PlannedAudio final : public BlockSource {
 public:
  // Where a channel came from.
  struct Origin {
    size_t track;    // Among the plan's.
    size_t channel;  // In the codec's order.
  };

  // `plan` and `context` must outlive the result.
  static absl::StatusOr<std::unique_ptr<PlannedAudio>> Open(
      const MediaInput& input, Plan& plan, JobContext& context);

  absl::StatusOr<AudioBlock> Next() override { return stretched_->Next(); }

  bool is_changed() const { return stretched_->is_changed(); }
  const std::vector<Origin>& origins() const { return origins_; }

 private:
  PlannedAudio() = default;

  MediaFile file_;
  std::vector<std::unique_ptr<StoredTrack>> tracks_;
  std::vector<Origin> origins_;
  std::optional<CombinedSource> combined_;
  std::optional<StretchedSource> stretched_;
};

}  // namespace loudmill

#endif  // MEDIA_FIX_STORED_AUDIO_H_
