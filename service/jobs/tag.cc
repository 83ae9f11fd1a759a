#include "service/jobs/tag.h"

#include <cmath>
#include <string>

#include "audio/status.h"
#include "media/tag/tag.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/box_protos.h"
#include "service/jobs/media_protos.h"

namespace loudmill {
namespace {

absl::StatusOr<TagOptions> OptionsOf(const v1::TagRequest& request) {
  if (!std::isfinite(request.mixing_level_db_spl()) ||
      !v1::TagRequest::RoomType_IsValid(request.room_type()) ||
      !v1::TagRequest::EntryBoxes_IsValid(request.entry_boxes())) {
    return absl::InvalidArgumentError(
        "mixing_level_db_spl, room_type or entry_boxes has no valid value");
  }
  // The API numbers its enumerations as the plain ones are.
  TagOptions options = {
      .track = request.track(),
      .all_tracks = request.all_tracks(),
      .channels = request.channels(),
      .album = request.album(),
      .per_fragment = request.per_fragment(),
      .dialogue = request.dialogue(),
      .entry_boxes = static_cast<EntryBoxes>(request.entry_boxes()),
      .version_0 = request.version_0(),
      .draft = request.draft(),
      .adds_drc = request.drc()};
  if (request.has_mixing_level_db_spl()) {
    options.mixing_level_db_spl = request.mixing_level_db_spl();
  }
  if (request.room_type() != v1::TagRequest::ROOM_TYPE_UNSPECIFIED) {
    options.room_type = static_cast<RoomType>(request.room_type());
  }
  for (const v1::TagRequest::File& file : request.files()) {
    options.files.push_back({FromProto(file.media()),
                             FromProto(file.destination()),
                             file.may_be_other()});
  }
  return options;
}

absl::Status Describe(const TaggedFile& tagged, bool all_tracks,
                      v1::TaggedFile& file) {
  for (const TaggedTrack& track : tagged.tracks) {
    v1::TaggedFile& listed = all_tracks ? *file.add_programmes() : file;
    *listed.mutable_audio() = ToProto(track.audio);
    *listed.mutable_loudness() = ToProto(track.figures);
    if (track.boxes) {
      ASSIGN_OR_RETURN(*listed.mutable_boxes(),
                       DescribeBoxes(*track.boxes, track.coded_layout));
      listed.mutable_boxes()->set_fragment_count(track.fragment_count);
    }
    for (const std::string& warning : track.warnings)
      listed.add_warnings(warning);
  }
  file.set_output(tagged.output);
  if (tagged.album) *file.mutable_album_loudness() = ToProto(*tagged.album);
  for (const std::string& warning : tagged.warnings) file.add_warnings(warning);
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::TagResponse> RunTag(const v1::TagRequest& request,
                                       JobContext& context) {
  ASSIGN_OR_RETURN(const TagOptions options, OptionsOf(request));
  ASSIGN_OR_RETURN(const auto outcomes, Tag(options, context));
  v1::TagResponse response;
  for (size_t i = 0; i < outcomes.size(); ++i) {
    v1::TaggedFile& file = *response.mutable_result()->add_files();
    file.set_input(options.files[i].input.display_name());
    if (outcomes[i].ok()) {
      RETURN_IF_ERROR(
          At(file.input(), Describe(*outcomes[i], options.all_tracks, file)));
      continue;
    }
    if (outcomes.size() == 1) return outcomes[i].status();
    RETURN_IF_ERROR(context.CheckWanted());
    *file.mutable_error() = ToProto(outcomes[i].status());
  }
  return response;
}

}  // namespace loudmill
