#include "media/read/track_audio.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "audio/append.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/open_decoder.h"
#include "media/read/joined_bytes.h"
#include "media/read/unpack_ahead.h"

namespace loudmill {
namespace {

constexpr double kChartedToSeconds = 0.01;
// Broadcast tables give the time to the second, and are sent a little late.
constexpr absl::Duration kLeastWallStep = absl::Seconds(2);

// A media time just before `start` of the presentation.
MediaTime MediaTimeBefore(const std::vector<Edit>& edits, MediaTime start) {
  double left_seconds = start.seconds();
  double media_seconds = left_seconds;
  for (const Edit& edit : edits) {
    left_seconds = std::max(left_seconds - edit.gap_before.seconds(), 0.0);
    media_seconds = edit.start.seconds() + left_seconds;
    if (!edit.duration || left_seconds < edit.duration->seconds()) break;
    left_seconds -= edit.duration->seconds();
  }
  // A millisecond early, to be safe from rounding.
  return {
      static_cast<uint64_t>(std::clamp(media_seconds * 1000 - 1, 0.0, 1e15)),
      1000};
}

}  // namespace

// Sits ahead of the edit list, so that audio being skipped is stopped too.
class TrackAudio::Guard final : public BlockSource {
 public:
  Guard(BlockSource& source, const StampedPackets& reader, JobContext& context)
      : source_(source), reader_(reader), context_(context) {}

  absl::StatusOr<AudioBlock> Next() override {
    RETURN_IF_ERROR(context_.CheckWanted());
    ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
    if (block.empty()) return block;
    seconds_ +=
        static_cast<double>(block.frames) / block.format->sample_rate_hz;
    RETURN_IF_ERROR(CheckLimit(
        Limit::kSecondsPerKibibyte,
        static_cast<uint64_t>(seconds_) / (reader_.bytes() / 1024 + 1)));
    return block;
  }

 private:
  BlockSource& source_;
  const StampedPackets& reader_;
  JobContext& context_;
  double seconds_ = 0;
};

absl::StatusOr<std::unique_ptr<TrackAudio>> TrackAudio::Open(
    Demuxer& demuxer, size_t index, JobContext& context,
    const TrackOptions& options) {
  const AudioTrack& track = demuxer.tracks()[index];
  RETURN_IF_ERROR(track.config.status());
  ASSIGN_OR_RETURN(auto packets, demuxer.OpenTrack(index));
  MediaTime first_packet_time;
  // DRC gains and crossovers remember more than a sync sample restores.
  if (options.start.ticks != 0 && options.drc == nullptr) {
    ASSIGN_OR_RETURN(first_packet_time, packets->SeekBefore(MediaTimeBefore(
                                            track.edits, options.start)));
  }
  SeamReader* seams = nullptr;
  if (options.joined != nullptr) {
    auto joined =
        std::make_unique<SeamReader>(std::move(packets), *options.joined);
    seams = joined.get();
    packets = std::move(joined);
  } else if (options.reads_ahead && !demuxer.is_live()) {
    packets =
        UnpackAhead(std::move(packets), *track.config, context.idle_threads());
  }
  auto reader = std::make_unique<StampedPackets>(*packets);
  const uint32_t rate_hz = track.config->sample_rate_hz;
  ASSIGN_OR_RETURN(
      auto decoder,
      OpenDecoder(
          *track.config, *reader,
          {.drc = options.drc,
           .idle_threads = &context.idle_threads(),
           .first_frame = rate_hz != 0 ? first_packet_time.ToFrames(rate_hz)
                                       : first_packet_time.ticks}));
  std::unique_ptr<TrackAudio> audio(new TrackAudio(
      demuxer, index, std::move(packets), std::move(reader), std::move(decoder),
      context, first_packet_time, options.start));
  audio->seams_ = seams;
  RETURN_IF_ERROR(audio->AddLastStages(options.carrier));
  return audio;
}

absl::Status TrackAudio::AddLastStages(CarrierOptions options) {
  const AudioTrack& track = demuxer_.tracks()[index_];
  BlockSource* last = &edited_;
  if (decoder_->format().integer_bits >= 16 ||
      track.config->family == CodecFamily::kPcm) {
    options.waits = track.duration.has_value();
    ASSIGN_OR_RETURN(carrier_,
                     CarrierSource::Open(edited_, decoder_->format(), options));
    last = carrier_.get();
  }
  ordered_.emplace(*last, decoder().format());
  return absl::OkStatus();
}

TrackAudio::TrackAudio(Demuxer& demuxer, size_t index,
                       std::unique_ptr<TrackReader> packets,
                       std::unique_ptr<StampedPackets> reader,
                       std::unique_ptr<Decoder> decoder, JobContext& context,
                       MediaTime first_packet_time, MediaTime start)
    : demuxer_(demuxer),
      index_(index),
      packets_(std::move(packets)),
      reader_(std::move(reader)),
      decoder_(std::move(decoder)),
      clocked_(*decoder_, *reader_, first_packet_time.seconds()),
      guard_(std::make_unique<Guard>(clocked_, *reader_, context)),
      edited_(*guard_, demuxer.tracks()[index].edits,
              EditedSource::Rest::kDecoded, first_packet_time, start),
      clock_(start.seconds()) {}

TrackAudio::~TrackAudio() = default;

absl::StatusOr<AudioBlock> TrackAudio::Next() {
  ASSIGN_OR_RETURN(AudioBlock block, ordered_->Next());
  if (block.empty()) return block;
  const double seconds = clock_.seconds();
  media_lead_seconds_ = block.seconds() - seconds;
  if (timeline_ != nullptr) ChartClocks(seconds, block.seconds());
  block.set_seconds(seconds);
  clock_.Advance(block);
  if (const double both = seams_ != nullptr ? seams_->TakeOverlapSeconds() : 0;
      both > 0) {
    gaps_.AddOverlap({seconds - both, seconds});
  }
  if (block.damaged && (clocked_.is_in_gap() || edited_.is_in_gap())) {
    gaps_.Add({seconds, clock_.seconds()});
  }
  return block;
}

void TrackAudio::ChartClocks(double seconds, double media_seconds) {
  if (const std::optional<double> offset = clocked_.clock_offset_seconds()) {
    const double clock = media_seconds + *offset;
    const std::optional<double> charted = timeline_->ContainerClockAt(seconds);
    if (!charted || std::abs(*charted - clock) > kChartedToSeconds) {
      timeline_->MarkContainerClock(clock, seconds);
    }
  }
  const std::optional<ClockedSource::WallMark> mark = clocked_.TakeWallMark();
  if (!mark) return;
  WallTime start = mark->time;
  start.time -= absl::Seconds(mark->seconds - media_lead_seconds_);
  std::optional<WallTime> now = timeline_->WallTimeAt(seconds);
  if (!now) {
    timeline_->MarkWallTime(start);
  } else if (stated_start_) {
    // Only steps are followed, so that a clock that the user has set stays.
    const absl::Duration step = start.time - stated_start_->time;
    if (absl::AbsDuration(step) < kLeastWallStep &&
        start.utc_offset_seconds == stated_start_->utc_offset_seconds) {
      return;
    }
    now->time += step;
    if (now->utc_offset_seconds == stated_start_->utc_offset_seconds) {
      now->utc_offset_seconds = start.utc_offset_seconds;
    }
    timeline_->MarkWallTime(*now, seconds);
  }
  stated_start_ = start;
}

std::vector<PlacedCue> TrackAudio::TakeCues() {
  std::vector<PlacedCue> cues = clocked_.TakeCues();
  for (PlacedCue& cue : cues) cue.seconds -= media_lead_seconds_;
  return cues;
}

void TrackAudio::Chart(Timeline& timeline) {
  timeline = demuxer_.tracks()[index_].timeline;
  timeline_ = &timeline;
  stated_start_ = timeline.WallTimeAt(0);
}

StreamNotes TrackAudio::notes() const {
  StreamNotes notes = demuxer_.notes(index_);
  const StreamNotes decoded = decoder().notes();
  Append(notes.properties, decoded.properties);
  Append(notes.tools, decoded.tools);
  Append(notes.declared_loudness, decoded.declared_loudness);
  Append(notes.warnings, decoded.warnings);
  Append(notes.warnings, gaps_.Warnings());
  return notes;
}

}  // namespace loudmill
