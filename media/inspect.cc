#include "media/inspect.h"

#include <algorithm>
#include <array>

#include "audio/status.h"
#include "container/mp4/demuxer.h"
#include "media/read/media_file.h"
#include "media/read/track_audio.h"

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
    frames += edit.gap_before.ToFrames(rate_hz);
    frames +=
        edit.duration ? std::min(left, edit.duration->ToFrames(rate_hz)) : left;
  }
  return frames;
}

// Decodes as much as a true description needs. That is one block, since a
// header may understate the rate and channels, but all of a track that states
// no length, and of a USAC track, whose tools show only in its frames.
absl::Status DescribeAudio(const AudioTrack& track, TrackAudio& source,
                           AudioDescription& audio) {
  audio = {source.decoder().codec_name(), source.format()};
  ASSIGN_OR_RETURN(AudioBlock block, source.Next());
  audio.format = source.format();
  const uint32_t rate_hz = audio.format.sample_rate_hz;
  if (const auto frames = StatedFrames(track, rate_hz);
      frames && audio.codec != "usac") {
    audio.frames = frames;
    audio.duration_seconds = MediaTime{*frames, rate_hz}.seconds();
    return absl::OkStatus();
  }
  AudioTally tally;
  while (!block.empty()) {
    tally.Add(block);
    ASSIGN_OR_RETURN(block, source.Next());
  }
  audio = tally.Completed(audio);
  return absl::OkStatus();
}

bool IsMovie(ByteSource& bytes) {
  std::array<uint8_t, mp4::kShortHeaderBytes> head = {};
  return bytes.ReadExactly(0, head).ok() && mp4::Recognize(head);
}

InspectedTrack InspectTrack(const MediaFile& file, size_t index,
                            JobContext& context) {
  Demuxer& demuxer = *file.demuxer;
  const AudioTrack& track = demuxer.tracks()[index];
  InspectedTrack found = {.id = track.id, .language = track.language};
  if (const auto source = TrackAudio::Open(demuxer, index, context);
      source.ok()) {
    found.error = DescribeAudio(track, **source, found.audio.emplace());
    const Decoder& decoder = (*source)->decoder();
    found.coded_layout = decoder.format().layout;
    if (decoder.drc_metadata() != nullptr) found.drc = *decoder.drc_metadata();
    found.notes = (*source)->notes();
  } else {
    found.error = source.status();
    found.notes = demuxer.notes(index);
  }
  if (IsMovie(*file.bytes))
    found.boxes = mp4::ReadStoredBoxes(*file.bytes, track.id);
  return found;
}

absl::StatusOr<InspectResult> InspectFile(const MediaInput& input,
                                          JobContext& context) {
  ASSIGN_OR_RETURN(const MediaFile file,
                   OpenMediaFile(input, context, Upload::kWhole));
  for (std::optional<double> looked = 0; looked;) {
    ASSIGN_OR_RETURN(looked, file.demuxer->LookFurther());
  }
  InspectResult result;
  result.services = file.demuxer->services();
  result.container = file.demuxer->container_name();
  for (size_t index = 0; index < file.demuxer->tracks().size(); ++index) {
    result.tracks.push_back(InspectTrack(file, index, context));
    RETURN_IF_ERROR(context.CheckWanted());
  }
  return result;
}

}  // namespace

absl::StatusOr<InspectResult> Inspect(const MediaInput& input,
                                      JobContext& context) {
  return NamingInput(input, InspectFile(input, context));
}

}  // namespace loudmill
