#include "service/jobs/tag/file_tagger.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/bext/rewriter.h"
#include "container/mp4/demuxer.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/rewriter.h"
#include "container/wav/demuxer.h"
#include "media/read/media_file.h"
#include "media/tag/loudness_boxes.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/box_protos.h"
#include "service/jobs/media_protos.h"

namespace loudmill {
namespace {

// Tells the job how much of a copy of about that size has been written.
class ReportingSink final : public ByteSink {
 public:
  ReportingSink(ByteSink& sink, uint64_t expected_bytes, JobContext& context)
      : sink_(sink), expected_bytes_(expected_bytes), context_(context) {}

  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override {
    context_.ReportProgress(
        "writing",
        std::min(1.0, static_cast<double>(offset) / expected_bytes_));
    return sink_.WriteAt(offset, bytes);
  }
  uint64_t size() const override { return sink_.size(); }

 private:
  ByteSink& sink_;
  uint64_t expected_bytes_;
  JobContext& context_;
};

// Completes the tags of `track`, and describes them in its result.
absl::Status FinishTags(const v1::TagRequest& request,
                        const std::optional<LoudnessFigures>& album,
                        MeasuredTrack& track) {
  if (album) {
    track.loudness.album = {{.entries = {mp4::EncodeLoudness(
                                 ToBoxValues(*album), track.warnings)}}};
  }
  mp4::TrackTags& tags = track.tags;
  ASSIGN_OR_RETURN(tags.user_data, WriteLoudness(request, track.loudness));
  if (request.draft()) {
    ASSIGN_OR_RETURN(const mp4::Bytes linf,
                     mp4::WriteDraftLoudnessBox(mp4::ToDraft(track.loudness)));
    mp4::Append(linf, tags.user_data);
  }
  mp4::Bytes all = tags.user_data;
  mp4::Append(tags.sample_entry, all);
  v1::Boxes& boxes = *track.result.mutable_boxes();
  ASSIGN_OR_RETURN(boxes, DescribeBoxes(all, track.layout));
  boxes.set_fragment_count(tags.fragments.size());
  return absl::OkStatus();
}

}  // namespace

absl::Status FileTagger::Measure(Measurement& album) {
  ASSIGN_OR_RETURN(const MediaFile file,
                   OpenMediaFile(FromProto(media_), context_, Upload::kWhole));
  ASSIGN_OR_RETURN(size_bytes_, file.bytes->AwaitSize());
  std::array<uint8_t, 16> head = {};
  RETURN_IF_ERROR(file.bytes->ReadAt(0, head).status());
  is_wave_ = wav::Recognizes(head);
  if (!is_wave_ && !mp4::Recognize(head)) {
    return absl::UnimplementedError(absl::StrCat(
        "only MP4, MOV, M4A, CMAF and WAVE files can be tagged, and this is ",
        file.demuxer->container_name()));
  }
  const size_t count =
      request_.all_tracks() ? file.demuxer->tracks().size() : 1;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t number = request_.all_tracks() ? i + 1 : request_.track();
    ASSIGN_OR_RETURN(
        tracks_.emplace_back(),
        MeasureTrack(request_, media_, number, !is_wave_, context_, album));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::TaggedFile> FileTagger::Write(
    const std::optional<LoudnessFigures>& album, ByteSink& sink) {
  ASSIGN_OR_RETURN(const auto source, context_.OpenInput(FromProto(media_)));
  ASSIGN_OR_RETURN(const uint64_t size_bytes, source->AwaitSize());
  if (size_bytes != size_bytes_) {
    return absl::AbortedError("the file changed while it was being measured");
  }
  ReportingSink reporting(sink, size_bytes, context_);
  RETURN_IF_ERROR(is_wave_ ? WriteWave(*source, reporting)
                           : WriteMovie(album, *source, reporting));
  v1::TaggedFile result;
  for (MeasuredTrack& track : tracks_) {
    for (std::string& warning : track.warnings) {
      track.result.add_warnings(std::move(warning));
    }
    (request_.all_tracks() ? *result.add_programmes() : result) =
        std::move(track.result);
  }
  if (album) *result.mutable_album_loudness() = ToProto(*album);
  return result;
}

absl::Status FileTagger::WriteWave(ByteSource& source, ByteSink& sink) {
  MeasuredTrack& track = tracks_.front();
  if (request_.album() || request_.has_mixing_level_db_spl() ||
      request_.room_type() != v1::TagRequest::ROOM_TYPE_UNSPECIFIED ||
      request_.dialogue()) {
    track.warnings.emplace_back(
        "bext has no fields for an album, dialogue, a mixing level or a room");
  }
  const LoudnessFigures& figures = track.figures;
  return bext::Rewrite(source,
                       {.integrated_lufs = figures.integrated_lufs,
                        .range_lu = figures.range_lu,
                        .true_peak_dbtp = figures.true_peak_dbtp,
                        .max_momentary_lufs = figures.max_momentary_lufs,
                        .max_short_term_lufs = figures.max_short_term_lufs},
                       sink, track.warnings);
}

absl::Status FileTagger::WriteMovie(const std::optional<LoudnessFigures>& album,
                                    ByteSource& source, ByteSink& sink) {
  std::vector<mp4::TrackTags> tags;
  for (MeasuredTrack& track : tracks_) {
    RETURN_IF_ERROR(FinishTags(request_, album, track));
    tags.push_back(std::move(track.tags));
  }
  return mp4::Rewrite(source, tags, sink);
}

}  // namespace loudmill
