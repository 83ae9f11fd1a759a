#include "media/read/selected_tracks.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/reason.h"
#include "audio/stated_layout.h"
#include "audio/status.h"
#include "container/open_demuxer.h"
#include "media/read/joined_bytes.h"
#include "media/read/services.h"
#include "media/read/stated_programmes.h"

namespace loudmill {
namespace {

// Hands out the user's names to the channels of one track after another.
class Labeller {
 public:
  Labeller(ChannelLabels group, TrackOpener open_track,
           SelectedTracks& selected)
      : group_(std::move(group)),
        open_track_(open_track),
        selected_(selected) {}

  size_t used() const { return used_; }
  size_t size() const { return group_.size(); }

  // Takes tracks of the latest file. `file_name` is empty for the first file.
  absl::Status TakeTracks(size_t first_index, const std::string& file_name) {
    Demuxer& demuxer = *selected_.files.back().demuxer;
    const size_t count = demuxer.tracks().size();
    for (size_t index = first_index; index < count && used_ < size(); ++index) {
      std::string name = file_name;
      if (count > 1 || name.empty()) {
        absl::StrAppend(&name, name.empty() ? "" : " ", "track ", index + 1);
      }
      ASSIGN_OR_RETURN(auto audio, open_track_(demuxer, index));
      Label({selected_.files.size() - 1, index, name, std::move(audio)});
    }
    return absl::OkStatus();
  }

 private:
  void Label(SelectedTrack track) {
    const size_t channels = track.audio->format().channel_count();
    const size_t named = std::min(channels, size() - used_);
    track.labels.assign(group_.data() + used_, group_.data() + used_ + named);
    track.labels.resize(channels);
    used_ += named;
    if (named < channels) {
      selected_.warnings.push_back(
          absl::StrCat(track.name, " has ", channels, " channels; the last ",
                       channels - named, " have no name and are left out"));
    }
    if (std::any_of(track.labels.begin(), track.labels.end(),
                    [](const auto& label) { return label.has_value(); })) {
      selected_.tracks.push_back(std::move(track));
    }
  }

  ChannelLabels group_;
  TrackOpener open_track_;
  SelectedTracks& selected_;
  size_t used_ = 0;
};

absl::Status TakeFile(const MediaInput& input, JobContext& context,
                      Labeller& labeller, SelectedTracks& selected) {
  ASSIGN_OR_RETURN(MediaFile file, OpenMediaFile(input, context));
  selected.files.push_back(std::move(file));
  return labeller.TakeTracks(0, input.display_name());
}

absl::Status TakeNamedChannels(const std::string& names,
                               const Selection& selection, size_t first_index,
                               JobContext& context, TrackOpener open_track,
                               SelectedTracks& selected) {
  ASSIGN_OR_RETURN(ChannelLabels group, ParseChannelLabels(names));
  Labeller labeller(std::move(group), open_track, selected);
  RETURN_IF_ERROR(labeller.TakeTracks(first_index, ""));
  for (const MediaInput& input : selection.more_inputs) {
    if (labeller.used() == labeller.size()) {
      return absl::FailedPreconditionError(
          absl::StrCat("the ", labeller.size(), " named channels end before ",
                       input.display_name()));
    }
    RETURN_IF_ERROR(
        At(input.display_name(), TakeFile(input, context, labeller, selected)));
  }
  if (labeller.used() == labeller.size()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(labeller.size(), " channels are named, but the input has ",
                   labeller.used()));
}

absl::Status TakeAsStated(const Selection& selection, size_t index,
                          JobContext& context, TrackOpener open_track,
                          SelectedTracks& selected) {
  Demuxer& demuxer = *selected.files[0].demuxer;
  const size_t count = demuxer.tracks().size();
  const TrackRun run =
      selection.track == 0 ? LabelledRun(demuxer.tracks()) : TrackRun{};
  if (selection.track == 0 && count > run.track_count) {
    selected.warnings.push_back(absl::StrCat(
        "the file has ", count, " audio tracks; this is the first",
        run.track_count == 1 ? "" : absl::StrCat(" ", run.track_count)));
  }
  if (run.track_count > 1) {
    return TakeNamedChannels(run.channels, selection, 0, context, open_track,
                             selected);
  }
  RETURN_IF_ERROR(demuxer.tracks()[index].unless_named);
  ASSIGN_OR_RETURN(auto audio, open_track(demuxer, index));
  const ChannelLayout& layout = audio->format().layout;
  const auto programmes = SplitProgrammes(layout);
  const size_t unplaced = std::ranges::count(layout, Channel::kUnknown);
  if (unplaced != 0 && demuxer.tracks()[index].unplaced_are_aside) {
    if (selection.splits_track)
      return SeveralProgrammesError(programmes, /*without_unplaced=*/true);
    selected.warnings.emplace_back(
        "channels that are no part of a mix are taken too, unless the others "
        "are named");
  }
  if (programmes.size() > 1) {
    if (selection.splits_track) return SeveralProgrammesError(programmes);
    selected.warnings.push_back(absl::StrCat(
        "the track's ", programmes.size(), " programmes (",
        ProgrammeList(programmes),
        ") are taken together; name the channels of one to take it alone"));
  }
  selected.tracks.push_back(
      {0, index, absl::StrCat("track ", index + 1), std::move(audio)});
  return absl::OkStatus();
}

// Its index in the first file. It notes the service.
absl::StatusOr<size_t> FindFirstTrack(const Selection& selection,
                                      SelectedTracks& selected) {
  MediaFile& file = selected.files[0];
  const size_t number = std::max<size_t>(selection.track, 1);
  ASSIGN_OR_RETURN(const ServiceTracks found,
                   FindTracks(file, selection.service, number));
  const size_t count = found.indices.size();
  if (number > count) {
    return absl::InvalidArgumentError(
        absl::StrCat("there is no audio track ", number, ": the ",
                     found.service ? "service" : "file", " has ", count));
  }
  if (found.service && selection.track == 0 && count > 1) {
    selected.warnings.push_back(absl::StrCat(
        "the service has ", count, " audio tracks; this is the first"));
  }
  const size_t index = found.indices[number - 1];
  selected.service =
      found.service ? found.service : ServiceOf(*file.demuxer, index);
  return index;
}

}  // namespace

absl::StatusOr<Recording> OpenRecording(const MediaInput& input,
                                        const Selection& selection,
                                        JobContext& context) {
  Recording recording;
  if (!selection.join || selection.more_inputs.empty()) {
    ASSIGN_OR_RETURN(recording.file, OpenMediaFile(input, context));
    return recording;
  }
  std::vector<MediaInput> inputs = {input};
  Append(inputs, selection.more_inputs);
  absl::StatusOr<MediaFile> first = OpenMediaFile(input, context);
  while (ReasonOf(first.status()) == Reason::kNotMedia && inputs.size() > 1) {
    recording.warnings.push_back(PassedOverWarning(inputs.front()));
    inputs.erase(inputs.begin());
    first = OpenMediaFile(inputs.front(), context);
  }
  RETURN_IF_ERROR(inputs.front() == input
                      ? first.status()
                      : At(inputs.front().display_name(), first.status()));
  const std::string container = first->demuxer->container_name();
  if (!JoinedBytes::Suits(container)) {
    recording.file = *std::move(first);
    recording.later_inputs.assign(inputs.begin() + 1, inputs.end());
    return recording;
  }
  ASSIGN_OR_RETURN(auto joined, JoinedBytes::Open(inputs, container, context));
  recording.joined = joined.get();
  MediaFile& file = recording.file;
  file.bytes = std::make_unique<InputBytes>(std::move(joined), context);
  ASSIGN_OR_RETURN(file.demuxer, OpenDemuxer(*file.bytes));
  return recording;
}

absl::StatusOr<SelectedTracks> SelectTracks(const MediaInput& input,
                                            const Selection& selection,
                                            JobContext& context,
                                            TrackOpener open_track) {
  if (selection.join && !selection.more_inputs.empty()) {
    return absl::UnimplementedError("this job does not join files");
  }
  ASSIGN_OR_RETURN(MediaFile file, OpenMediaFile(input, context));
  return SelectTracks(std::move(file), selection, context, open_track);
}

absl::StatusOr<SelectedTracks> SelectTracks(MediaFile input,
                                            const Selection& selection,
                                            JobContext& context,
                                            TrackOpener open_track) {
  if (selection.is_several_programmes()) {
    return absl::InvalidArgumentError(
        "this job takes one programme, but several are selected");
  }
  Selection one = selection;
  if (one.join) one.more_inputs.clear();
  if (one.channels.empty() && !one.more_inputs.empty()) {
    return absl::InvalidArgumentError(
        "several files make one programme only if their channels are named");
  }
  SelectedTracks selected;
  selected.files.push_back(std::move(input));
  ASSIGN_OR_RETURN(const size_t index, FindFirstTrack(one, selected));
  if (!one.service.empty()) one.track = index + 1;
  RETURN_IF_ERROR(one.channels.empty()
                      ? TakeAsStated(one, index, context, open_track, selected)
                      : TakeNamedChannels(one.channels[0], one, index, context,
                                          open_track, selected));
  for (MediaFile& file : selected.files) file.bytes->AllowRelease();
  return selected;
}

}  // namespace loudmill
