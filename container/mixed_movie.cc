#include "container/mixed_movie.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "container/libav/demuxer.h"
#include "container/mp4/demuxer.h"

namespace loudmill {
namespace {

bool IsForeign(const AudioTrack& track) {
  return mp4::IsForeignCodec(track.config.status());
}

class MixedMovie final : public Demuxer {
 public:
  MixedMovie(std::unique_ptr<Demuxer> own, ByteSource& source)
      : source_(source),
        own_(std::move(own)),
        foreign_(libav::OpenDemuxer(source, libav::FormatNamed("mp4"))),
        tracks_(own_->tracks()),
        foreign_indices_(tracks_.size()) {
    for (size_t i = 0; i < tracks_.size(); ++i) {
      if (IsForeign(tracks_[i])) Adopt(i);
    }
  }

  std::string container_name() const override { return own_->container_name(); }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    RETURN_IF_ERROR(tracks_[index].config.status());
    const std::optional<size_t> foreign = foreign_indices_[index];
    // libavformat takes a fault among the fragments for their end.
    if (foreign && !tracks_[index].duration && source_.size()) {
      RETURN_IF_ERROR(mp4::CheckFragments(source_));
    }
    return foreign ? (*foreign_)->OpenTrack(*foreign) : own_->OpenTrack(index);
  }

  StreamNotes notes(size_t index) const override {
    StreamNotes notes = own_->notes(index);
    if (const std::optional<size_t> foreign = foreign_indices_[index]) {
      for (std::string& warning : (*foreign_)->notes(*foreign).warnings) {
        notes.warnings.push_back(std::move(warning));
      }
      const AudioTrack& track = tracks_[index];
      if (track.config.ok() &&
          track.config->layout ==
              mp4::ForeignLayout(own_->tracks()[index].config.status())) {
        WithdrawAssumedLayout(notes.warnings);
      }
    }
    return notes;
  }

 private:
  // A track that libavformat does not list keeps its error.
  void Adopt(size_t index) {
    AudioTrack& track = tracks_[index];
    if (!foreign_.ok()) {
      track.config = foreign_.status();
      return;
    }
    const std::vector<AudioTrack>& listed = (*foreign_)->tracks();
    const auto match = std::find_if(
        listed.begin(), listed.end(),
        [&](const AudioTrack& other) { return other.id == track.id; });
    if (match == listed.end()) return;
    foreign_indices_[index] = match - listed.begin();
    const ChannelLayout layout = mp4::ForeignLayout(track.config.status());
    track.config = match->config;
    if (track.config.ok() && track.config->family == CodecFamily::kPcm &&
        layout.size() == track.config->layout.size()) {
      track.config->layout = layout;
    }
    // The codec's own word on priming counts only without an edit list.
    if (track.edits.empty()) track.edits = match->edits;
  }

  ByteSource& source_;
  std::unique_ptr<Demuxer> own_;
  absl::StatusOr<std::unique_ptr<Demuxer>> foreign_;
  std::vector<AudioTrack> tracks_;
  std::vector<std::optional<size_t>> foreign_indices_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Demuxer>> OpenMixedMovie(ByteSource& source) {
  ASSIGN_OR_RETURN(std::unique_ptr<Demuxer> own, mp4::OpenDemuxer(source));
  if (std::none_of(own->tracks().begin(), own->tracks().end(), IsForeign)) {
    return own;
  }
  return std::make_unique<MixedMovie>(std::move(own), source);
}

}  // namespace loudmill
