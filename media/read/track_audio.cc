#include "media/read/track_audio.h"

#include <algorithm>
#include <utility>

#include "audio/append.h"
#include "audio/limits.h"
#include "audio/status.h"
#include "codec/open_decoder.h"

namespace loudmill {
namespace {

// A media time just before `start` of the presentation.
MediaTime MediaTimeBefore(const std::vector<Edit>& edits, MediaTime start) {
  double left_seconds = start.seconds();
  double media_seconds = left_seconds;
  for (const Edit& edit : edits) {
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

class TrackAudio::CountingReader final : public PacketSource {
 public:
  explicit CountingReader(std::unique_ptr<TrackReader> reader)
      : reader_(std::move(reader)) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    auto packet = reader_->Next();
    if (packet.ok() && *packet) bytes_ += (*packet)->bytes.size();
    return packet;
  }

  uint64_t bytes() const { return bytes_; }

 private:
  std::unique_ptr<TrackReader> reader_;
  uint64_t bytes_ = 0;
};

// Sits ahead of the edit list, so that audio being skipped is stopped too.
class TrackAudio::Guard final : public BlockSource {
 public:
  Guard(BlockSource& source, const CountingReader& reader, JobContext& context)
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
  const CountingReader& reader_;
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
  auto reader = std::make_unique<CountingReader>(std::move(packets));
  const uint32_t rate_hz = track.config->sample_rate_hz;
  ASSIGN_OR_RETURN(
      auto decoder,
      OpenDecoder(
          *track.config, *reader,
          {.drc = options.drc,
           .idle_threads = &context.idle_threads(),
           .first_frame = rate_hz != 0 ? first_packet_time.ToFrames(rate_hz)
                                       : first_packet_time.ticks}));
  return std::unique_ptr<TrackAudio>(
      new TrackAudio(demuxer, index, std::move(reader), std::move(decoder),
                     context, first_packet_time, options.start));
}

TrackAudio::TrackAudio(Demuxer& demuxer, size_t index,
                       std::unique_ptr<CountingReader> reader,
                       std::unique_ptr<Decoder> decoder, JobContext& context,
                       MediaTime first_packet_time, MediaTime start)
    : demuxer_(demuxer),
      index_(index),
      reader_(std::move(reader)),
      decoder_(std::move(decoder)),
      guard_(std::make_unique<Guard>(*decoder_, *reader_, context)),
      edited_(*guard_, demuxer.tracks()[index].edits,
              EditedSource::Rest::kDecoded, first_packet_time, start),
      ordered_(edited_, decoder_->format()) {}

TrackAudio::~TrackAudio() = default;

StreamNotes TrackAudio::notes() const {
  StreamNotes notes = demuxer_.notes(index_);
  const StreamNotes decoded = decoder_->notes();
  Append(notes.properties, decoded.properties);
  Append(notes.tools, decoded.tools);
  Append(notes.declared_loudness, decoded.declared_loudness);
  Append(notes.warnings, decoded.warnings);
  return notes;
}

}  // namespace loudmill
