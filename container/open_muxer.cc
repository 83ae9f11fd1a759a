#include "container/open_muxer.h"

#include <cmath>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/status.h"
#include "container/als/muxer.h"
#include "container/flac/muxer.h"
#include "container/libav/write/contents.h"
#include "container/libav/write/muxer.h"
#include "container/mp4/cmaf_muxer.h"
#include "container/mp4/codec_traits.h"
#include "container/ogg/muxer.h"
#include "container/tags/carry.h"
#include "container/tags/chunks.h"
#include "container/tags/fields.h"
#include "container/tags/id3.h"
#include "container/transport/loas_muxer.h"
#include "container/ts/write/muxer.h"
#include "container/wav/muxer.h"

namespace loudmill {
namespace {

// A muxer with the tags that follow its bytes, and the losses that are known
// from the start.
class AccountedMuxer final : public Muxer {
 public:
  AccountedMuxer(std::unique_ptr<Muxer> muxer, ByteSink& sink,
                 std::string trailer, std::vector<std::string> losses)
      : muxer_(std::move(muxer)),
        sink_(sink),
        trailer_(std::move(trailer)),
        losses_(std::move(losses)) {}

  absl::Status Write(const Packet& packet) override {
    return muxer_->Write(packet);
  }
  absl::Status Finish(const CodedStream& stream) override {
    RETURN_IF_ERROR(muxer_->Finish(stream));
    return sink_.Append(tags::BytesOf(trailer_));
  }
  size_t audio_index() const override { return muxer_->audio_index(); }
  std::vector<std::string> Losses(ByteSource& written) const override {
    std::vector<std::string> losses = muxer_->Losses(written);
    Append(losses, losses_);
    return losses;
  }

 private:
  std::unique_ptr<Muxer> muxer_;
  ByteSink& sink_;
  std::string trailer_;
  std::vector<std::string> losses_;
};

bool IsWave(Container container) {
  return container == Container::kWav || container == Container::kBwf ||
         container == Container::kRf64;
}

// A file that is one track has no other place for that track's tags.
void MergeTrackTags(std::vector<tags::Tag> track_tags,
                    tags::Metadata& metadata) {
  for (tags::Tag& tag : track_tags) {
    const tags::Tag* same = metadata.Find(tag.key);
    if (same != nullptr && same->values == tag.values) continue;
    if (same != nullptr) tag.name = tag.key = "TRACK_" + tag.key;
    metadata.tags.push_back(std::move(tag));
  }
}

// Broadcast WAVE states as a count of samples what a master has as timecode.
void AddTimeReference(const OriginFile& origin, uint32_t rate_hz,
                      tags::Metadata& metadata) {
  if (origin.timeline == nullptr || !origin.timeline->frame_rate() ||
      metadata.Find(tags::kTimeReferenceKey) != nullptr) {
    return;
  }
  const std::optional<double> start =
      origin.timeline->timecode_origin_seconds();
  if (!start || *start < 0) return;
  metadata.tags.push_back({.name = "the timecode",
                           .key = tags::kTimeReferenceKey,
                           .values = {absl::StrCat(std::llround(
                               (*start + origin.start_seconds) * rate_hz))}});
  metadata.Take([](const tags::Tag& tag) { return tag.Is("TIMECODE"); });
}

absl::StatusOr<std::unique_ptr<Muxer>> OpenBare(const MuxerOptions& options,
                                                const CodedStream& stream,
                                                tags::Metadata& metadata,
                                                ByteSink& sink) {
  const Container container = options.container;
  if (IsWave(container)) {
    AddTimeReference(options.origin, stream.config.sample_rate_hz, metadata);
    return wav::OpenMuxer(options, stream, metadata, sink);
  }
  if (container == Container::kFlac)
    return flac::OpenMuxer(stream, metadata, sink);
  if (container == Container::kOgg)
    return ogg::OpenMuxer(stream, metadata, sink);
  if (container == Container::kAls) return als::OpenMuxer(stream, sink);
  if (container == Container::kCmaf)
    return mp4::CmafMuxer::Open({}, stream, sink);
  // FFmpeg's LATM muxer cannot find the end of a USAC configuration.
  if (container == Container::kLoas && mp4::TraitsOf(stream.config).is_usac)
    return transport::OpenLoasMuxer(stream, sink);
  return libav::OpenMuxer({container}, stream, metadata, sink);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const MuxerOptions& options,
                                                 const CodedStream& stream,
                                                 ByteSink& sink) {
  const Container container = options.container;
  if (container == Container::kMpegTs) {
    ASSIGN_OR_RETURN(auto splicer, ts::OpenMuxer(options.origin, stream, sink));
    if (splicer != nullptr) return splicer;
  }
  ASSIGN_OR_RETURN(libav::Contents contents,
                   libav::ReadContents(options.origin));
  ASSIGN_OR_RETURN(
      tags::Metadata metadata,
      tags::MetadataToCarry(options.origin, std::move(contents.metadata),
                            stream.config.sample_rate_hz));
  std::unique_ptr<Muxer> muxer;
  std::string trailer;
  std::vector<std::string> losses;
  if (libav::HoldsTracks(container)) {
    ASSIGN_OR_RETURN(muxer, libav::OpenMuxer(options, stream, metadata, sink));
  } else {
    losses = std::move(contents.other_tracks);
    MergeTrackTags(std::move(contents.track_tags), metadata);
    // Not every reader of ADTS expects tags, so it gets them only from its
    // like.
    if (container == Container::kMp3 ||
        (container == Container::kAdts &&
         options.origin.container_name == "adts")) {
      // Few players read an APE tag here, so another format's becomes ID3.
      if (const std::string& from = options.origin.container_name;
          from == "mpeg-audio" || from == "adts") {
        trailer = tags::TakeTrailingTags(metadata);
      }
      RETURN_IF_ERROR(sink.Append(tags::BytesOf(tags::TakeId3v2(metadata))));
    }
    ASSIGN_OR_RETURN(muxer, OpenBare(options, stream, metadata, sink));
  }
  Append(losses, metadata.Losses());
  return std::make_unique<AccountedMuxer>(
      std::move(muxer), sink, std::move(trailer), std::move(losses));
}

absl::StatusOr<std::vector<std::string>> LossesOfBareAudio(
    const OriginFile& origin) {
  ASSIGN_OR_RETURN(libav::Contents contents, libav::ReadContents(origin));
  ASSIGN_OR_RETURN(tags::Metadata metadata,
                   tags::MetadataToCarry(origin, std::move(contents.metadata),
                                         origin.sample_rate_hz));
  MergeTrackTags(std::move(contents.track_tags), metadata);
  Append(contents.other_tracks, metadata.Losses());
  return contents.other_tracks;
}

}  // namespace loudmill
