#include "media/tag/tag.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>

#include "absl/strings/str_cat.h"
#include "analysis/measurement.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "container/mp4/demuxer.h"
#include "container/mp4/draft_boxes.h"
#include "container/mp4/rewriter.h"
#include "container/wav/bext.h"
#include "container/wav/demuxer.h"
#include "media/read/input_bytes.h"
#include "media/read/media_file.h"
#include "media/tag/box_maker.h"
#include "media/tag/measured_track.h"

namespace loudmill {
namespace {

using Outcome = absl::StatusOr<TaggedFile>;

// Tells the job how much of a copy of about that size has been written.
class ReportingSink final : public ByteSink {
 public:
  ReportingSink(ByteSink& sink, uint64_t expected_bytes, JobContext& context)
      : sink_(sink), expected_bytes_(expected_bytes), context_(context) {}

  absl::Status WriteAt(uint64_t offset,
                       std::span<const uint8_t> bytes) override {
    context_.ReportProgress(
        "writing",
        std::min(1.0, static_cast<double>(offset) / expected_bytes_));
    return sink_.WriteAt(offset, bytes);
  }
  uint64_t size() const override { return sink_.size(); }

 private:
  ByteSink& sink_;
  uint64_t expected_bytes_;
  JobContext& context_;
};

// Completes the tags of `track`, and notes them in its result.
absl::Status FinishTags(const TagOptions& options,
                        const std::optional<LoudnessFigures>& album,
                        MeasuredTrack& track) {
  TaggedTrack& result = track.result;
  if (album) {
    ASSIGN_OR_RETURN(
        const mp4::LoudnessBox box,
        BoxMaker().Loudness(ToDeclared(*album), {}, result.warnings));
    track.loudness.album = box.track;
  }
  mp4::TrackTags& tags = track.tags;
  ASSIGN_OR_RETURN(tags.user_data, WriteLoudness(options, track.loudness));
  if (options.draft) {
    ASSIGN_OR_RETURN(const mp4::Bytes linf,
                     mp4::WriteDraftLoudnessBox(mp4::ToDraft(track.loudness)));
    mp4::Append(linf, tags.user_data);
  }
  result.boxes = tags.user_data;
  mp4::Append(tags.sample_entry, *result.boxes);
  result.fragment_count = tags.fragments.size();
  return absl::OkStatus();
}

// Tags one file in two steps, so that an album can be measured in between. It
// holds no file open from one to the other.
class FileTagger {
 public:
  // The arguments must outlive it, and `context` must keep uploads.
  FileTagger(const TagOptions& options, const MediaInput& input,
             JobContext& context)
      : options_(options), input_(input), context_(context) {}

  // Also merges the file into `album`, unless it fails.
  absl::Status Measure(Measurement& album);

  Outcome Write(const std::optional<LoudnessFigures>& album, ByteSink& sink);

 private:
  absl::Status WriteWave(ByteSource& source, ByteSink& sink);
  absl::Status WriteMovie(const std::optional<LoudnessFigures>& album,
                          ByteSource& source, ByteSink& sink);

  const TagOptions& options_;
  const MediaInput& input_;
  JobContext& context_;
  bool is_wave_ = false;
  uint64_t size_bytes_ = 0;
  std::vector<MeasuredTrack> tracks_;
};

absl::Status FileTagger::Measure(Measurement& album) {
  ASSIGN_OR_RETURN(const MediaFile file,
                   OpenMediaFile(input_, context_, Upload::kWhole));
  ASSIGN_OR_RETURN(size_bytes_, file.bytes->AwaitSize());
  std::array<uint8_t, 16> head = {};
  RETURN_IF_ERROR(file.bytes->ReadAt(0, head).status());
  is_wave_ = wav::Recognizes(head);
  if (!is_wave_ && !mp4::Recognize(head)) {
    return absl::UnimplementedError(absl::StrCat(
        "only MP4, MOV, M4A, CMAF and WAVE files can be tagged, and this is ",
        file.demuxer->container_name()));
  }
  if (is_wave_ && options_.adds_drc) {
    return absl::FailedPreconditionError(
        "WAVE has no place for DRC gains; transcode it to MP4 or MOV first");
  }
  const size_t count = options_.all_tracks ? file.demuxer->tracks().size() : 1;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t number = options_.all_tracks ? i + 1 : options_.track;
    ASSIGN_OR_RETURN(
        tracks_.emplace_back(),
        MeasureTrack(options_, input_, number, !is_wave_, context_, album));
  }
  return absl::OkStatus();
}

Outcome FileTagger::Write(const std::optional<LoudnessFigures>& album,
                          ByteSink& sink) {
  ASSIGN_OR_RETURN(const auto source, context_.OpenInput(input_));
  ASSIGN_OR_RETURN(const uint64_t size_bytes, source->AwaitSize());
  if (size_bytes != size_bytes_) {
    return absl::AbortedError("the file changed while it was being measured");
  }
  ReportingSink reporting(sink, size_bytes, context_);
  RETURN_IF_ERROR(is_wave_ ? WriteWave(*source, reporting)
                           : WriteMovie(album, *source, reporting));
  TaggedFile tagged;
  tagged.album = album;
  for (MeasuredTrack& track : tracks_) {
    tagged.tracks.push_back(std::move(track.result));
  }
  return tagged;
}

absl::Status FileTagger::WriteWave(ByteSource& source, ByteSink& sink) {
  TaggedTrack& track = tracks_.front().result;
  if (options_.album || options_.mixing_level_db_spl || options_.room_type ||
      options_.dialogue) {
    track.warnings.emplace_back(
        "bext has no fields for an album, dialogue, a mixing level or a room");
  }
  return wav::WriteBextLoudness(source, ToDeclared(track.figures), sink,
                                track.warnings);
}

absl::Status FileTagger::WriteMovie(const std::optional<LoudnessFigures>& album,
                                    ByteSource& source, ByteSink& sink) {
  std::vector<mp4::TrackTags> tags;
  for (MeasuredTrack& track : tracks_) {
    RETURN_IF_ERROR(FinishTags(options_, album, track));
    for (const uint32_t id : track.further_track_ids) {
      tags.push_back({.track_id = id, .user_data = track.tags.user_data});
    }
    tags.push_back(std::move(track.tags));
  }
  return mp4::Rewrite(source, tags, sink);
}

absl::StatusOr<std::unique_ptr<JobOutput>> CreateOutput(const FileToTag& file,
                                                        JobContext& context) {
  auto output = context.CreateOutput(file.destination, file.input);
  RETURN_IF_ERROR(
      At(OutputName(file.destination, file.input), output.status()));
  return output;
}

Outcome Write(const FileToTag& file, FileTagger& tagger,
              const std::optional<LoudnessFigures>& album, JobOutput& output) {
  ASSIGN_OR_RETURN(TaggedFile tagged,
                   NamingInput(file.input, tagger.Write(album, output)));
  tagged.output = OutputName(file.destination, file.input);
  RETURN_IF_ERROR(At(tagged.output, output.Commit()));
  return tagged;
}

Outcome TagAlone(const TagOptions& options, const FileToTag& file,
                 JobContext& context) {
  ASSIGN_OR_RETURN(const auto output, CreateOutput(file, context));
  FileTagger tagger(options, file.input, context);
  Measurement unused;
  RETURN_IF_ERROR(At(file.input.display_name(), tagger.Measure(unused)));
  return Write(file, tagger, std::nullopt, *output);
}

std::vector<Outcome> TagAlbum(const TagOptions& options, JobContext& context) {
  std::vector<FileTagger> taggers;
  std::vector<Outcome> outcomes;
  Measurement album;
  std::optional<std::string> missing;
  for (const FileToTag& file : options.files) {
    const std::string name = file.input.display_name();
    const absl::Status status =
        taggers.emplace_back(options, file.input, context).Measure(album);
    outcomes.push_back(status.ok() ? Outcome(TaggedFile()) : At(name, status));
    const bool is_other =
        file.may_be_other && ReasonOf(status) == Reason::kNotMedia;
    if (!status.ok() && !is_other && !missing) missing = name;
  }
  const auto figures = missing ? std::nullopt : std::optional(album.Figures());
  for (size_t i = 0; i < options.files.size(); ++i) {
    if (!outcomes[i].ok()) continue;
    const FileToTag& file = options.files[i];
    const auto output = CreateOutput(file, context);
    outcomes[i] = output.ok() ? Write(file, taggers[i], figures, **output)
                              : output.status();
    if (missing && outcomes[i].ok()) {
      outcomes[i]->warnings.push_back(absl::StrCat(
          "the album's loudness is not written, as ", *missing, " failed"));
    }
  }
  return outcomes;
}

}  // namespace

absl::StatusOr<std::vector<Outcome>> Tag(const TagOptions& options,
                                         JobContext& context) {
  if (options.files.empty()) {
    return absl::InvalidArgumentError("the request names no file");
  }
  if (options.all_tracks &&
      (options.album || options.track != 0 || !options.channels.empty())) {
    return absl::InvalidArgumentError(
        "all_tracks excludes track, channels and album");
  }
  if (options.adds_drc && (!options.channels.empty() ||
                           options.entry_boxes == EntryBoxes::kNever)) {
    return absl::InvalidArgumentError(
        "drc excludes channels, and needs boxes in the sample entry");
  }
  RereadingContext rereading(context);
  if (options.album) return TagAlbum(options, rereading);
  std::vector<Outcome> outcomes;
  outcomes.reserve(options.files.size());
  for (const FileToTag& file : options.files) {
    outcomes.push_back(TagAlone(options, file, rereading));
  }
  return outcomes;
}

}  // namespace loudmill
