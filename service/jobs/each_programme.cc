#include "service/jobs/each_programme.h"

#include "absl/strings/str_join.h"
#include "audio/limits.h"
#include "service/jobs/channel_groups.h"

namespace loudmill {
namespace {

// Each selection leaves out the channels of the other groups.
absl::StatusOr<std::vector<v1::Selection>> SplitGroups(
    const v1::Selection& selection) {
  std::vector<size_t> starts = {0};
  for (const std::string& text : selection.channels()) {
    ASSIGN_OR_RETURN(const ChannelGroup group, ParseChannelGroup(text));
    starts.push_back(starts.back() + group.size());
    RETURN_IF_ERROR(CheckLimit(Limit::kChannels, starts.back()));
  }
  v1::Selection common = selection;
  common.clear_channels();
  std::vector<v1::Selection> selections;
  for (const std::string& text : selection.channels()) {
    const size_t index = selections.size();
    std::vector<absl::string_view> words(starts[index], "-");
    words.emplace_back(text);
    words.insert(words.end(), starts.back() - starts[index + 1], "-");
    selections.emplace_back(common).add_channels(absl::StrJoin(words, ","));
  }
  return selections;
}

}  // namespace

bool SelectsSeveral(const v1::Selection& selection) {
  return selection.all_tracks() || selection.channels_size() > 1;
}

absl::StatusOr<std::vector<v1::Selection>> SplitSelection(
    const v1::Media& media, const v1::Selection& selection,
    JobContext& context) {
  if (!selection.all_tracks()) return SplitGroups(selection);
  if (selection.track() != 0 || !selection.channels().empty()) {
    return absl::InvalidArgumentError(
        "all tracks cannot be selected together with a track or channels");
  }
  ASSIGN_OR_RETURN(const MediaFile file, OpenMediaFile(media, context));
  std::vector<v1::Selection> selections(file.demuxer->tracks().size(),
                                        selection);
  for (size_t index = 0; index < selections.size(); ++index) {
    selections[index].set_all_tracks(false);
    selections[index].set_track(index + 1);
  }
  return selections;
}

}  // namespace loudmill
