#include "service/jobs/inspect.h"

#include <algorithm>
#include <optional>

#include "audio/status.h"
#include "service/jobs/analysis_protos.h"
#include "service/jobs/audio_tally.h"
#include "service/jobs/boxes/box_protos.h"
#include "service/jobs/drc_protos.h"
#include "service/jobs/media_file.h"
#include "service/jobs/track_audio.h"

namespace loudmill {
namespace {

// The length after edits, if the container states enough to tell.
std::optional<uint64_t> StatedFrames(const AudioTrack& track,
                                     uint32_t rate_hz) {
  if (!track.duration) return std::nullopt;
  const uint64_t media_frames = track.duration->ToFrames(rate_hz);
  if (track.edits.empty()) return media_frames;
  uint64_t frames = 0;
  for (const Edit& edit : track.edits) {
    const uint64_t left =
        media_frames - std::min(media_frames, edit.start.ToFrames(rate_hz));
    frames +=
        edit.duration ? std::min(left, edit.duration->ToFrames(rate_hz)) : left;
  }
  return frames;
}

// Decodes as much as a true description needs. That is one block, since a
// header may understate the rate and channels, but all of a track that states
// no length, and of a USAC track, whose tools show only in its frames.
absl::Status DescribeAudio(const AudioTrack& track, TrackAudio& source,
                           v1::Audio& audio) {
  const std::string codec_name = source.decoder().codec_name();
  DescribeFormat(codec_name, source.format(), audio);
  ASSIGN_OR_RETURN(AudioBlock block, source.Next());
  DescribeFormat(codec_name, source.format(), audio);
  const uint32_t rate_hz = source.format().sample_rate_hz;
  if (const auto frames = StatedFrames(track, rate_hz);
      frames && codec_name != "usac") {
    DescribeLength(*frames, MediaTime{*frames, rate_hz}.seconds(), audio);
    return absl::OkStatus();
  }
  AudioTally tally;
  while (!block.empty()) {
    tally.Add(block);
    ASSIGN_OR_RETURN(block, source.Next());
  }
  tally.Describe(audio);
  return absl::OkStatus();
}

// A track that cannot be decoded is still listed, with the reason.
void AddTrack(const MediaFile& file, size_t index, JobContext& context,
              v1::InspectResponse& response) {
  Demuxer& demuxer = *file.demuxer;
  const AudioTrack& track = demuxer.tracks()[index];
  v1::Track& listed = *response.add_tracks();
  listed.set_number(index + 1);
  listed.set_id(track.id);
  listed.set_language(track.language);

  const auto source = TrackAudio::Open(demuxer, index, context);
  const absl::Status status =
      source.ok() ? DescribeAudio(track, **source, *listed.mutable_audio())
                  : source.status();
  if (!status.ok()) {
    listed.mutable_error()->set_code(absl::StatusCodeToString(status.code()));
    listed.mutable_error()->set_message(std::string(status.message()));
  }

  if (source.ok() && (*source)->decoder().drc_metadata() != nullptr) {
    const Decoder& decoder = (*source)->decoder();
    *listed.mutable_drc() =
        ToProto(*decoder.drc_metadata(), decoder.format().layout);
  }

  StreamNotes notes = source.ok() ? (*source)->notes() : demuxer.notes(index);
  const v1::Boxes boxes = DescribeStoredBoxes(
      *file.bytes, track.id,
      source.ok() ? (*source)->decoder().format().layout : ChannelLayout(),
      notes.warnings);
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

absl::StatusOr<v1::InspectResponse> Inspect(const v1::InspectRequest& request,
                                            JobContext& context) {
  ASSIGN_OR_RETURN(const MediaFile file,
                   OpenMediaFile(request.media(), context, Upload::kWhole));
  v1::InspectResponse response;
  response.set_input(InputName(request.media()));
  response.set_container(file.demuxer->container_name());
  for (size_t index = 0; index < file.demuxer->tracks().size(); ++index) {
    AddTrack(file, index, context, response);
    RETURN_IF_ERROR(context.CheckWanted());
  }
  if (response.tracks(0).has_audio()) {
    *response.mutable_audio() = response.tracks(0).audio();
  }
  return response;
}

}  // namespace

absl::StatusOr<v1::InspectResponse> RunInspect(
    const v1::InspectRequest& request, JobContext& context) {
  return NamingInput(request.media(), Inspect(request, context));
}

}  // namespace loudmill
