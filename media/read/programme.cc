#include "media/read/programme.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/stated_layout.h"
#include "audio/status.h"
#include "codec/assumed_layout.h"
#include "media/read/joined_bytes.h"

namespace loudmill {
namespace {

constexpr double kMaxSeconds = 1e9;

bool IsTime(double seconds) { return seconds >= 0 && seconds <= kMaxSeconds; }

MediaTime ToMediaTime(double seconds) {
  constexpr uint32_t kNanoseconds = 1'000'000'000;
  return {static_cast<uint64_t>(std::llround(seconds * kNanoseconds)),
          kNanoseconds};
}

}  // namespace

// A later file of a joined recording.
class Programme::Part final : public RecordingPart {
 public:
  explicit Part(std::unique_ptr<Programme> file) : file_(std::move(file)) {}

  absl::StatusOr<AudioBlock> Next() override { return file_->Next(); }
  const Timeline& timeline() const override { return file_->timeline(); }
  std::vector<PlacedCue> TakeCues() override { return file_->TakeCues(); }
  const GapLog& gaps() const override {
    return file_->first_track().audio->gaps();
  }
  std::vector<std::string> Warnings() const override {
    return file_->notes().warnings;
  }

 private:
  std::unique_ptr<Programme> file_;
};

absl::StatusOr<std::unique_ptr<Programme>> Programme::Open(
    const MediaInput& input, const Selection& selection, JobContext& context,
    const ProgrammeOptions& options) {
  if (!IsTime(selection.start_seconds) ||
      !IsTime(selection.duration_seconds.value_or(0))) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the start and the duration must be 0 to ", kMaxSeconds, " seconds"));
  }
  ASSIGN_OR_RETURN(auto listener, Listener::Create(options.listening));
  if (options.evens_out_dialnorm) listener->EvenOutDialnorm();
  // A track's metadata does not describe a programme put together by the user.
  const bool is_as_coded = selection.channels.empty();
  ASSIGN_OR_RETURN(Recording recording,
                   OpenRecording(input, selection, context));
  TrackOptions track_options = {.drc = options.exact_drc,
                                .joined = recording.joined};
  if (!selection.join)
    track_options.start = ToMediaTime(selection.start_seconds);
  // What lies past an excerpt must give no warning.
  track_options.reads_ahead =
      options.may_read_ahead && !selection.duration_seconds;
  // Bursts may lie in channels that are left out, or across two tracks.
  track_options.carrier.watches = is_as_coded;
  if (is_as_coded && listener->drc_request() != nullptr)
    track_options.drc = listener->drc_request();
  const auto open_track = [&](Demuxer& demuxer, size_t index) {
    return TrackAudio::Open(demuxer, index, context, track_options);
  };
  ASSIGN_OR_RETURN(
      SelectedTracks selected,
      SelectTracks(std::move(recording.file), selection, context, open_track));
  Append(selected.warnings, recording.warnings);
  std::unique_ptr<Programme> programme(new Programme(
      std::move(listener), std::move(selected), selection, context));
  RETURN_IF_ERROR(programme->AddStages(selection));
  if (is_as_coded)
    RETURN_IF_ERROR(programme->ApplyGainTrack(track_options.start.seconds()));
  programme->joined_bytes_ = recording.joined;
  if (!recording.later_inputs.empty()) {
    programme->Join(std::move(recording.later_inputs), selection,
                    track_options.drc);
  }
  programme->TakeExcerpt(selection);
  ASSIGN_OR_RETURN(
      programme->output_,
      programme->listener_->Present(
          *programme->output_,
          is_as_coded && programme->decoder().drc_metadata() != nullptr,
          programme->first_track().audio->notes(), programme->first_format_));
  return programme;
}

Programme::Programme(std::unique_ptr<Listener> listener,
                     SelectedTracks selected, const Selection& selection,
                     JobContext& context)
    : context_(context),
      listener_(std::move(listener)),
      selected_(std::move(selected)),
      start_seconds_(selection.start_seconds),
      output_(first_track().audio.get()),
      first_format_(first_track().audio->format()),
      tally_(start_seconds_) {
  first_track().audio->Chart(timeline_);
}

absl::Status Programme::AddStages(const Selection& selection) {
  if (!first_track().labels.empty()) {
    std::vector<CombinedSource::Part> parts;
    for (const SelectedTrack& track : selected_.tracks) {
      parts.push_back(
          {track.audio.get(), track.name, track.audio->format(), track.labels});
    }
    output_ = &combined_.emplace(std::move(parts));
    first_format_ = combined_->format();
  }
  if (!selection.channels.empty()) RETURN_IF_ERROR(AddCarrierStages());
  if (selection.dual_mono) {
    output_ = &dual_mono_.emplace(*output_);
    first_format_ = DualMonoSource::FormatFor(first_format_);
  }
  return absl::OkStatus();
}

void Programme::Join(std::vector<MediaInput> later, Selection selection,
                     const DrcRequest* drc) {
  selection.more_inputs.clear();
  selection.start_seconds = 0;
  selection.duration_seconds.reset();
  selection.splits_track = false;
  const auto open = [this, selection, drc](const MediaInput& input)
      -> absl::StatusOr<std::unique_ptr<RecordingPart>> {
    ASSIGN_OR_RETURN(auto file,
                     Open(input, selection, context_, {.exact_drc = drc}));
    return std::make_unique<Part>(std::move(file));
  };
  output_ = &joined_.emplace(*output_, timeline_, first_track().audio->gaps(),
                             std::move(later), open);
}

// The tracks of one file are opened at the start.
void Programme::TakeExcerpt(const Selection& selection) {
  Edit edit;
  if (selection.join) edit.start = ToMediaTime(selection.start_seconds);
  if (selection.duration_seconds) {
    edit.duration = ToMediaTime(*selection.duration_seconds);
  }
  if (edit.start.ticks == 0 && !edit.duration) return;
  output_ = &excerpt_.emplace(*output_, std::vector{edit},
                              EditedSource::Rest::kSkipped);
}

std::vector<PlacedCue> Programme::TakeCues() {
  std::vector<PlacedCue> cues = first_track().audio->TakeCues();
  if (joined_) Append(cues, joined_->TakeCues());
  return cues;
}

absl::Status Programme::AddCarrierStages() {
  const AudioTrack& track = file().demuxer->tracks()[track_index()];
  ASSIGN_OR_RETURN(carrier_,
                   CarrierSource::Open(*output_, first_format_,
                                       {.waits = track.duration.has_value()}));
  output_ = carrier_.get();
  if (!is_pair_carrier()) return absl::OkStatus();
  // The user's names are spent on the carrier's channels.
  const AudioFormat& format = decoder().format();
  const auto programmes = SplitProgrammes(format.layout);
  ChannelLabels labels(programmes[0].begin(), programmes[0].end());
  labels.resize(format.channel_count());
  output_ = &first_carried_.emplace(std::vector<CombinedSource::Part>{
      {output_, "the bursts", format, labels}});
  first_format_ = first_carried_->format();
  if (programmes.size() > 1) {
    selected_.warnings.push_back(
        absl::StrCat("the bursts hold ", programmes.size(),
                     " programmes; this is the first"));
  }
  return absl::OkStatus();
}

bool Programme::is_carried() const {
  return is_pair_carrier() ||
         std::ranges::any_of(selected_.tracks, [](const SelectedTrack& track) {
           return track.audio->is_carrier();
         });
}

absl::Status Programme::ApplyGainTrack(double start_seconds) {
  if (decoder().drc_metadata() != nullptr || !is_one_track())
    return absl::OkStatus();
  ASSIGN_OR_RETURN(output_,
                   listener_->ApplyGainTrack(
                       *output_, first_format_, start_seconds, *file().bytes,
                       file().demuxer->tracks()[track_index()].id));
  return absl::OkStatus();
}

absl::StatusOr<AudioBlock> Programme::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, output_->Next());
  if (!block.empty()) {
    if (tally_.frames() == 0) first_format_ = *block.format;
    tally_.Add(block);
  } else if (tally_.frames() == 0 && start_seconds_ > 0) {
    return absl::InvalidArgumentError(
        absl::StrCat("there is no audio at ", start_seconds_, " s"));
  }
  return block;
}

StreamNotes Programme::notes() const {
  StreamNotes notes = first_track().audio->notes();
  if (!is_one_track() || dual_mono_ || joined_ || listener_->changes_audio()) {
    notes.declared_loudness.clear();
  }
  notes.warnings = selected_.warnings;
  for (const SelectedTrack& track : selected_.tracks) {
    for (const std::string& warning : track.audio->notes().warnings) {
      if (combined_ && absl::StartsWith(warning, kNoPositionsStated)) continue;
      notes.warnings.push_back(selected_.tracks.size() == 1
                                   ? warning
                                   : absl::StrCat(track.name, ": ", warning));
    }
  }
  if (is_pair_carrier()) Append(notes.warnings, decoder().notes().warnings);
  if (combined_) Append(notes.warnings, combined_->Warnings());
  listener_->AddTo(notes);
  if (joined_bytes_ != nullptr)
    Append(notes.warnings, joined_bytes_->warnings());
  if (joined_) {
    Append(notes.warnings, joined_->warnings());
    Append(notes.warnings, joined_->gaps().Warnings());
  }
  Append(notes.warnings, tally_.Warnings());
  Append(notes.warnings, listener_->Warnings());
  return notes;
}

bool Programme::is_one_track() const {
  const ChannelLabels& labels = first_track().labels;
  return selected_.tracks.size() == 1 &&
         std::count(labels.begin(), labels.end(), std::nullopt) == 0;
}

AudioDescription Programme::DescribeStart() const {
  AudioDescription audio = {decoder().codec_name(), first_format_};
  const Demuxer& demuxer = *selected_.files[first_track().file_index].demuxer;
  audio.language = demuxer.tracks()[track_index()].language;
  if (selected_.service) {
    audio.service_number = selected_.service->number;
    audio.service_name = selected_.service->name;
  }
  if (selected_.files.front().demuxer->tracks().size() == 1) return audio;
  for (const SelectedTrack& track : selected_.tracks) {
    if (track.file_index == 0) audio.tracks.push_back(track.track_index + 1);
  }
  return audio;
}

AudioDescription Programme::Describe() const {
  AudioDescription audio = tally_.Completed(DescribeStart());
  const GapLog& gaps = joined_ ? joined_->gaps() : first_track().audio->gaps();
  audio.gaps = gaps.listed();
  audio.overlaps = gaps.overlaps();
  return audio;
}

}  // namespace loudmill
