#include "media/read/each_programme.h"

#include <cmath>
#include <optional>
#include <span>

#include "absl/strings/str_join.h"
#include "audio/append.h"
#include "audio/limits.h"
#include "media/read/channel_labels.h"
#include "media/read/in_step.h"
#include "media/read/selected_tracks.h"
#include "media/read/services.h"
#include "media/read/stated_programmes.h"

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

// A selection for each programme that these tracks make.
std::vector<Selection> SplitTracks(const Selection& selection,
                                   const Demuxer& demuxer,
                                   std::span<const size_t> indices) {
  const std::span<const AudioTrack> tracks = demuxer.tracks();
  std::vector<Selection> selections;
  for (size_t at = 0; at < indices.size();) {
    const TrackRun run = LabelledRun(tracks.subspan(indices[at]));
    Selection& one = selections.emplace_back(selection);
    one.all_tracks = false;
    one.service.clear();
    one.track = indices[at] + 1;
    if (run.track_count > 1) one.channels = {run.channels};
    at += run.track_count;
  }
  return selections;
}

class Runner {
 public:
  Runner(const MediaInput& input, JobContext& context, RunProgramme run)
      : input_(input), context_(context), rereading_(context), run_(run) {}

  absl::Status Run(const Selection& selection) {
    if (selection.all_tracks) return RunTracks(selection);
    if (!selection.is_several_programmes()) {
      return RunOne(selection, context_, keys_);
    }
    ASSIGN_OR_RETURN(const auto groups, SplitGroups(selection));
    return RunInTurn(groups);
  }

  std::vector<size_t>& keys() { return keys_; }

 private:
  absl::Status RunOne(Selection one, JobContext& its,
                      std::vector<size_t>& keys) {
    one.splits_track = true;
    const size_t key = key_count_++;
    one.channels = ProgrammesNamedBy(run_(one, its, key));
    if (one.channels.empty()) {
      keys.push_back(key);
      return absl::OkStatus();
    }
    // Only the start was read, and none of an upload has been given up.
    ASSIGN_OR_RETURN(const auto parts, SplitGroups(one));
    for (const Selection& part : parts) {
      RETURN_IF_ERROR(context_.CheckWanted());
      keys.push_back(key_count_++);
      run_(part, rereading_, keys.back()).IgnoreError();  // It is kept.
    }
    return absl::OkStatus();
  }

  absl::Status RunInTurn(std::span<const Selection> selections) {
    for (const Selection& one : selections) {
      RETURN_IF_ERROR(RunOne(one, rereading_, keys_));
      RETURN_IF_ERROR(context_.CheckWanted());
    }
    return absl::OkStatus();
  }

  absl::Status RunTracks(const Selection& selection) {
    if (selection.track != 0 || !selection.channels.empty()) {
      return absl::InvalidArgumentError(
          "all tracks cannot be selected together with a track or channels");
    }
    ASSIGN_OR_RETURN(Recording recording,
                     OpenRecording(input_, selection, rereading_));
    ASSIGN_OR_RETURN(const ServiceTracks found,
                     FindTracks(recording.file, selection.service, 1));
    const Demuxer& demuxer = *recording.file.demuxer;
    const std::vector<Selection> first =
        SplitTracks(selection, demuxer, found.indices);
    if (demuxer.services().empty()) return RunInTurn(first);

    // Tracks that start later show in that same read, and take a second.
    absl::StatusOr<std::vector<Selection>> all;
    RETURN_IF_ERROR(RunTogether(selection, first, [&](JobContext& its) {
      all = ListToTheEnd(selection, its);
    }));
    RETURN_IF_ERROR(all.status());
    std::erase_if(*all, [&](const Selection& one) {
      return std::find(first.begin(), first.end(), one) != first.end();
    });
    return RunTogether(selection, *all, [](JobContext& /*its*/) {});
  }

  absl::StatusOr<std::vector<Selection>> ListToTheEnd(
      const Selection& selection, JobContext& its) {
    ASSIGN_OR_RETURN(Recording recording,
                     OpenRecording(input_, selection, its));
    Demuxer& demuxer = *recording.file.demuxer;
    const double end_seconds =
        selection.start_seconds + selection.duration_seconds.value_or(HUGE_VAL);
    for (std::optional<double> looked = 0; looked && *looked < end_seconds;) {
      ASSIGN_OR_RETURN(looked, demuxer.LookFurther());
    }
    ASSIGN_OR_RETURN(const ServiceTracks found,
                     FindTracks(recording.file, selection.service, 1));
    return SplitTracks(selection, demuxer, found.indices);
  }

  absl::Status RunTogether(const Selection& whole,
                           std::span<const Selection> selections,
                           absl::FunctionRef<void(JobContext&)> beside) {
    if (selections.empty()) return absl::OkStatus();
    std::vector<MediaInput> inputs = {input_};
    Append(inputs, whole.more_inputs);
    std::vector<std::vector<size_t>> keys(selections.size());
    absl::Status status;
    RunInStep(rereading_, inputs, 1 + selections.size(),
              [&](size_t index, JobContext& its) {
                if (index == selections.size()) return beside(its);
                status.Update(RunOne(selections[index], its, keys[index]));
              });
    for (const std::vector<size_t>& some : keys) Append(keys_, some);
    status.Update(context_.CheckWanted());
    return status;
  }

  const MediaInput& input_;
  JobContext& context_;
  RereadingContext rereading_;
  RunProgramme run_;
  size_t key_count_ = 0;
  std::vector<size_t> keys_;
};

}  // namespace

absl::StatusOr<std::vector<size_t>> RunEachProgramme(const MediaInput& input,
                                                     const Selection& selection,
                                                     JobContext& context,
                                                     RunProgramme run) {
  Runner runner(input, context, run);
  RETURN_IF_ERROR(runner.Run(selection));
  return std::move(runner.keys());
}

}  // namespace loudmill
