#include "media/fix/plan.h"

#include <algorithm>

#include "audio/status.h"
#include "media/read/programme.h"
#include "media/read/selected_tracks.h"

namespace loudmill {

bool PlannedTrack::is_whole() const {
  return std::count(labels.begin(), labels.end(), std::nullopt) == 0;
}

absl::StatusOr<Plan> Plan::Make(const MediaInput& input,
                                const Selection& selection,
                                JobContext& context) {
  ASSIGN_OR_RETURN(const SelectedTracks selected,
                   SelectTracks(input, selection, context,
                                [&](Demuxer& demuxer, size_t index) {
                                  return TrackAudio::Open(demuxer, index,
                                                          context);
                                }));
  // Only the whole programme tells of bursts that take two mono tracks.
  ASSIGN_OR_RETURN(const auto programme,
                   Programme::Open(input, selection, context));
  const Demuxer& demuxer = *selected.files.front().demuxer;
  Plan plan = {selection, demuxer.container_name()};
  plan.is_carried = programme->is_carried();
  for (const SelectedTrack& track : selected.tracks) {
    const AudioFormat& format = track.audio->format();
    const std::string codec =
        (plan.is_carried ? programme->decoder() : track.audio->decoder())
            .codec_name();
    plan.tracks.push_back(
        {.index = track.track_index,
         .codec = codec,
         .is_stored_as_pcm =
             demuxer.tracks()[track.track_index].config->family ==
             CodecFamily::kPcm,
         .is_lossless =
             format.integer_bits != 0 || codec == "pcm" || codec == "als",
         .format = format,
         .labels = track.labels.empty() ? ChannelLabels(format.layout.begin(),
                                                        format.layout.end())
                                        : track.labels});
  }
  return plan;
}

bool Plan::changes_audio() const {
  return std::any_of(
      stretches.begin(), stretches.end(),
      [](const Stretch& stretch) { return !stretch.level.changes_nothing(); });
}

bool Plan::sets_dialnorm() const {
  return std::any_of(
      stretches.begin(), stretches.end(),
      [](const Stretch& stretch) { return stretch.sets_dialnorm(); });
}

}  // namespace loudmill
