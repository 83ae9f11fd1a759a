#include "service/jobs/track_audio.h"

#include <utility>

#include "audio/status.h"
#include "codec/open_decoder.h"

namespace loudmill {
namespace {

template <typename T>
void Append(std::vector<T>& to, const std::vector<T>& from) {
  to.insert(to.end(), from.begin(), from.end());
}

}  // namespace

// Sits ahead of the edit list, so that audio being skipped is stopped too.
class TrackAudio::Guard final : public BlockSource {
 public:
  Guard(BlockSource& source, JobContext& context)
      : source_(source), context_(context) {}

  absl::StatusOr<AudioBlock> Next() override {
    RETURN_IF_ERROR(context_.CheckWanted());
    return source_.Next();
  }

 private:
  BlockSource& source_;
  JobContext& context_;
};

absl::StatusOr<std::unique_ptr<TrackAudio>> TrackAudio::Open(
    Demuxer& demuxer, size_t index, JobContext& context) {
  const AudioTrack& track = demuxer.tracks()[index];
  RETURN_IF_ERROR(track.config.status());
  ASSIGN_OR_RETURN(auto reader, demuxer.OpenTrack(index));
  ASSIGN_OR_RETURN(auto decoder,
                   OpenDecoder(*track.config, *reader,
                               {.idle_threads = &context.idle_threads()}));
  return std::unique_ptr<TrackAudio>(new TrackAudio(
      demuxer, index, std::move(reader), std::move(decoder), context));
}

TrackAudio::TrackAudio(Demuxer& demuxer, size_t index,
                       std::unique_ptr<TrackReader> reader,
                       std::unique_ptr<Decoder> decoder, JobContext& context)
    : demuxer_(demuxer),
      index_(index),
      reader_(std::move(reader)),
      decoder_(std::move(decoder)),
      guard_(std::make_unique<Guard>(*decoder_, context)),
      edited_(*guard_, demuxer.tracks()[index].edits,
              EditedSource::Rest::kDecoded),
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
