#include "media/read/each_programme.h"

#include <span>
#include "absl/strings/str_join.h"
#include "audio/limits.h"
#include "media/read/channel_labels.h"

namespace loudmill {
namespace {

// Each selection leaves out the channels of the other groups.
absl::StatusOr<std::vector<Selection>> SplitGroups(const Selection& selection) {
  std::vector<size_t> starts = {0};
  for (const std::string& text : selection.channels) {
    ASSIGN_OR_RETURN(const ChannelLabels labels, ParseChannelLabels(text));
    starts.push_back(starts.back() + labels.size());
    RETURN_IF_ERROR(CheckLimit(Limit::kChannels, starts.back()));
  }
  Selection common = selection;
  common.channels.clear();
  std::vector<Selection> selections;
  for (const std::string& text : selection.channels) {
    const size_t index = selections.size();
    std::vector<absl::string_view> words(starts[index], "-");
    words.emplace_back(text);
    words.insert(words.end(), starts.back() - starts[index + 1], "-");
    selections.emplace_back(common).channels.push_back(
        absl::StrJoin(words, ","));
  }
  return selections;
}

}  // namespace

absl::StatusOr<std::vector<Selection>> SplitSelection(
    const MediaInput& input, const Selection& selection, JobContext& context) {
  if (!selection.is_several_programmes()) return std::vector{selection};
  if (!selection.all_tracks) return SplitGroups(selection);
  if (selection.track != 0 || !selection.channels.empty()) {
    return absl::InvalidArgumentError(
        "all tracks cannot be selected together with a track or channels");
  }
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(input, context));
  const std::span<const AudioTrack> tracks = file.demuxer->tracks();
  std::vector<Selection> selections;
  for (size_t index = 0; index < tracks.size();) {
    const TrackRun run = LabelledRun(tracks.subspan(index));
    Selection& one = selections.emplace_back(selection);
    one.all_tracks = false;
    one.track = index + 1;
    if (run.track_count > 1) one.channels = {run.channels};
    index += run.track_count;
  }
  return selections;
}

}  // namespace loudmill
