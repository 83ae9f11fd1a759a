#include "service/jobs/inspect.h"

#include <string>
#include <utility>

#include "audio/status.h"
#include "media/inspect.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/box_protos.h"
#include "service/jobs/drc_protos.h"
#include "service/jobs/media_protos.h"

namespace loudmill {
namespace {

void AddTrack(InspectedTrack track, v1::InspectResponse& response) {
  v1::Track& listed = *response.add_tracks();
  listed.set_number(response.tracks_size());
  listed.set_id(track.id);
  listed.set_language(track.language);
  if (track.audio) *listed.mutable_audio() = ToProto(*track.audio);
  if (!track.error.ok()) *listed.mutable_error() = ToProto(track.error);
  if (track.drc)
    *listed.mutable_drc() = ToProto(*track.drc, track.coded_layout);
  StreamNotes& notes = track.notes;
  const v1::Boxes boxes = DescribeStoredBoxes(
      std::move(track.boxes), track.coded_layout, notes.warnings);
  if (boxes.ByteSizeLong() > 0) *listed.mutable_boxes() = boxes;
  for (const DeclaredLoudness& declared : notes.declared_loudness) {
    *listed.add_declared() = ToProto(declared);
  }
  for (const Property& property : notes.properties) {
    v1::Property& added = *listed.add_properties();
    added.set_name(property.name);
    added.set_value(property.value);
  }
  for (const std::string& tool : notes.tools) listed.add_tools(tool);
  for (const std::string& warning : notes.warnings) {
    response.add_warnings(warning);
  }
}

}  // namespace

absl::StatusOr<v1::InspectResponse> RunInspect(
    const v1::InspectRequest& request, JobContext& context) {
  const MediaInput input = FromProto(request.media());
  ASSIGN_OR_RETURN(InspectResult result, Inspect(input, context));
  v1::InspectResponse response;
  response.set_input(input.display_name());
  response.set_container(result.container);
  for (InspectedTrack& track : result.tracks)
    AddTrack(std::move(track), response);
  for (const Service& service : result.services) {
    v1::Service& listed = *response.add_services();
    listed.set_number(service.number);
    listed.set_name(service.name);
    listed.set_provider(service.provider);
    listed.set_channel(service.channel);
    for (const size_t index : service.tracks) listed.add_tracks(index + 1);
  }
  if (response.tracks(0).has_audio()) {
    *response.mutable_audio() = response.tracks(0).audio();
  }
  return response;
}

}  // namespace loudmill
