#ifndef MEDIA_READ_TRACK_AUDIO_H_
#define MEDIA_READ_TRACK_AUDIO_H_

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "audio/audio_clock.h"
#include "audio/block.h"
#include "audio/notes.h"
#include "audio/timeline.h"
#include "codec/decoder.h"
#include "container/demuxer.h"
#include "media/job_context.h"
#include "media/read/carrier_source.h"
#include "media/read/clocked_source.h"
#include "media/read/edited_source.h"
#include "media/read/gap_log.h"
#include "media/read/wave_ordered_source.h"

namespace loudmill {

class JoinedBytes;
class SeamReader;

struct TrackOptions {
  const DrcRequest* drc = nullptr;  // Must outlive the track.
  MediaTime start = {};             // In the presentation.
  CarrierOptions carrier = {};
  const JoinedBytes* joined = nullptr;  // If that is what the demuxer reads.
  bool reads_ahead = false;  // So that idle threads can unpack its packets.
};

// The presentation of one track: decoded, edited, on its timeline and in WAVE
// order. It stops with the job's deadline or cancellation.
class TrackAudio final : public BlockSource {
 public:
  // `demuxer` and `context` must outlive the result.
  static absl::StatusOr<std::unique_ptr<TrackAudio>> Open(
      Demuxer& demuxer, size_t index, JobContext& context,
      const TrackOptions& options = {});
  ~TrackAudio() override;

  absl::StatusOr<AudioBlock> Next() override;

  // Fills `timeline`, which must outlive this, with what the file states: now,
  // and as it is read.
  void Chart(Timeline& timeline);

  // Those that have come up to the latest block, once.
  std::vector<PlacedCue> TakeCues();
  const GapLog& gaps() const { return gaps_; }

  const AudioFormat& format() const { return ordered_->format(); }
  // Of the coded audio, if the track carries that as PCM.
  const Decoder& decoder() const {
    return is_carrier() ? *carrier_->decoder() : *decoder_;
  }
  bool is_carrier() const {
    return carrier_ != nullptr && carrier_->decoder() != nullptr;
  }
  // The container's, then the decoder's.
  StreamNotes notes() const;

 private:
  class Guard;

  TrackAudio(Demuxer& demuxer, size_t index,
             std::unique_ptr<TrackReader> packets,
             std::unique_ptr<StampedPackets> reader,
             std::unique_ptr<Decoder> decoder, JobContext& context,
             MediaTime first_packet_time, MediaTime start);

  absl::Status AddLastStages(CarrierOptions options);
  // `media_seconds` is where the block at `seconds` lies before the edits.
  void ChartClocks(double seconds, double media_seconds);

  Demuxer& demuxer_;
  size_t index_;
  std::unique_ptr<TrackReader> packets_;
  std::unique_ptr<StampedPackets> reader_;
  std::unique_ptr<Decoder> decoder_;
  ClockedSource clocked_;
  std::unique_ptr<Guard> guard_;
  EditedSource edited_;
  std::unique_ptr<CarrierSource> carrier_;  // Not after a lossy codec.
  std::optional<WaveOrderedSource> ordered_;
  AudioClock clock_;
  double media_lead_seconds_ = 0;  // Over programme time, at the latest block.
  GapLog gaps_;
  SeamReader* seams_ = nullptr;  // `packets_`, if files are joined.
  Timeline* timeline_ = nullptr;
  std::optional<WallTime> stated_start_;  // By the file's latest word.
};

}  // namespace loudmill

#endif  // MEDIA_READ_TRACK_AUDIO_H_
