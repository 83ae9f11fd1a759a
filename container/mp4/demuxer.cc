#include "container/mp4/demuxer.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "container/mp4/codec_traits.h"
#include "container/mp4/edits.h"
#include "container/mp4/fragment_walker.h"
#include "container/mp4/joined_tracks.h"
#include "container/mp4/movie.h"
#include "container/mp4/sample_entry.h"
#include "container/mp4/track_reader.h"

namespace loudmill::mp4 {
namespace {

// What the sample table and the fragments tell of a track together.
struct Extent {
  bool has_samples = false;
  uint32_t first_entry_number = 1;
  uint64_t start_ticks = 0;
  std::optional<uint64_t> duration_ticks = {};
  bool has_gaps = false;   // Whose length only a reader settles.
  uint64_t end_ticks = 0;  // Of the latest fragment.
};

Extent TableExtent(const SampleTable& table) {
  Extent extent = {.duration_ticks = table.DurationTicks()};
  if (table.sizes.sample_count > 0 && !table.chunks.runs.empty()) {
    extent.has_samples = true;
    extent.first_entry_number = table.chunks.runs.front().entry_number;
  }
  return extent;
}

void AddFragment(const TrackFragment& fragment, Extent& extent) {
  const uint64_t start = fragment.decode_time_ticks.value_or(extent.end_ticks);
  extent.has_gaps |= extent.end_ticks != 0 && start > extent.end_ticks &&
                     (start - extent.end_ticks) * fragment.SampleCount() >=
                         fragment.DurationTicks();
  extent.end_ticks = start + fragment.DurationTicks();
  if (!extent.has_samples && fragment.SampleCount() > 0) {
    extent.has_samples = true;
    extent.first_entry_number = fragment.defaults.entry_number;
    extent.start_ticks = fragment.decode_time_ticks.value_or(0);
  }
  extent.duration_ticks =
      extent.duration_ticks.value_or(0) + fragment.DurationTicks();
}

// One for each audio track. Of a stream that has not ended, only each track's
// first fragment is read. A fault is left for the reader to meet in its place.
std::vector<Extent> ReadExtents(ByteSource& source, const Movie& movie) {
  std::vector<Extent> extents;
  for (const Track& track : movie.audio_tracks) {
    extents.push_back(TableExtent(track.table));
  }
  if (!movie.is_fragmented) return extents;
  const bool has_ended = source.size().has_value();
  FragmentWalker walker(source, movie);
  while (has_ended || !std::all_of(extents.begin(), extents.end(),
                                   std::mem_fn(&Extent::has_samples))) {
    const absl::StatusOr<const TrackFragment*> fragment = walker.Next();
    if (!fragment.ok()) break;
    if (*fragment == nullptr) return extents;
    if (const Track* track = movie.FindAudioTrack((*fragment)->track_id)) {
      AddFragment(**fragment, extents[track - movie.audio_tracks.data()]);
    }
  }
  for (Extent& extent : extents) extent.duration_ticks.reset();
  return extents;
}

absl::StatusOr<CodecConfig> FirstConfig(
    const Track& track, const Extent& extent,
    const std::optional<MediaTime>& duration) {
  ASSIGN_OR_RETURN(const CodecConfig* found,
                   track.Config(extent.first_entry_number));
  CodecConfig config = *found;
  // The sample entry has room for no more than 65535 Hz.
  if (const uint32_t rate_hz = TraitsOf(config).als_sample_rate_hz) {
    config.sample_rate_hz = rate_hz;
  }
  if (duration && config.sample_rate_hz != 0) {
    config.frames = duration->ToFrames(config.sample_rate_hz);
  }
  return config;
}

// The tag names no track, and one that does not fit the media is left over from
// an earlier encoding. It is AAC's: USAC and ALS have no hidden priming.
std::optional<Edit> GaplessEdit(const Movie& movie, const AudioTrack& track) {
  if (!movie.gapless_tag || movie.is_fragmented || !track.config.ok() ||
      movie.audio_tracks.size() > 1 ||
      !movie.audio_tracks[0].edit_list.entries.empty()) {
    return std::nullopt;
  }
  const CodecTraits codec = TraitsOf(*track.config);
  const auto [priming, length] = *movie.gapless_tag;
  const auto [ticks, rate] = track.duration.value_or(MediaTime{});
  if (codec.is_usac || codec.is_als || length == 0 || length > ticks ||
      priming > ticks - length) {
    return std::nullopt;
  }
  return Edit{{priming, rate}, MediaTime{length, rate}};
}

AudioTrack ListTrack(const Movie& movie, const Track& track,
                     const Extent& extent) {
  std::optional<MediaTime> duration;
  if (extent.duration_ticks && !extent.has_gaps) {
    duration = MediaTime{*extent.duration_ticks, track.ticks_per_second};
  }
  AudioTrack listed = {.id = track.id,
                       .config = FirstConfig(track, extent, duration),
                       .language = track.language,
                       .duration = duration};
  // The end of a fragmented track is not known on every source, and the audio
  // must not depend on the source.
  auto edits =
      ResolveEdits(track.edit_list,
                   {.movie_ticks_per_second = movie.ticks_per_second,
                    .media_ticks_per_second = track.ticks_per_second,
                    .start_ticks = extent.start_ticks,
                    .end_ticks = movie.is_fragmented ? std::nullopt
                                                     : extent.duration_ticks});
  if (edits.ok()) {
    listed.edits = *std::move(edits);
  } else if (listed.config.ok()) {
    listed.config = edits.status();
  }
  if (const auto edit = GaplessEdit(movie, listed)) listed.edits = {*edit};
  if (!listed.config.ok() && !IsForeignCodec(listed.config.status())) {
    listed.config =
        At(absl::StrCat("track ", track.id), listed.config.status());
  }
  return listed;
}

// Programme time counts from the first audio, which may start after the movie.
void StartLate(const std::optional<Timecode>& timecode, AudioTrack& track) {
  const MediaTime delay = track.edits.empty()
                              ? MediaTime{}
                              : std::exchange(track.edits[0].gap_before, {});
  if (timecode) track.timeline.SetTimecode(*timecode, -delay.seconds());
}

class MovieDemuxer final : public Demuxer {
 public:
  MovieDemuxer(ByteSource& source, Movie movie)
      : source_(source),
        movie_(std::move(movie)),
        groups_(GroupTracks(movie_)) {
    const std::vector<Extent> extents = ReadExtents(source, movie_);
    const std::optional<Timecode> timecode =
        movie_.timecode_track
            ? ReadStartTimecode(source, *movie_.timecode_track)
            : std::nullopt;
    for (const std::vector<size_t>& group : groups_) {
      const Track& track = movie_.audio_tracks[group.front()];
      tracks_.push_back(ListTrack(movie_, track, extents[group.front()]));
      absl::StatusOr<CodecConfig>& config = tracks_.back().config;
      for (size_t i = 1; i < group.size() && config.ok(); ++i) {
        config->further_streams.push_back(FirstEntry(group[i]).bytes);
      }
      StartLate(timecode, tracks_.back());
      notes_.push_back(track.notes);
      notes_.back().properties.push_back(
          {"fragmented", movie_.is_fragmented ? "yes" : "no"});
    }
  }

  std::string container_name() const override { return "mp4"; }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    if (index >= tracks_.size()) {
      return absl::InvalidArgumentError(
          absl::StrCat("there are only ", tracks_.size(), " audio tracks"));
    }
    const absl::StatusOr<CodecConfig>& config = tracks_[index].config;
    RETURN_IF_ERROR(config.status());
    std::vector<std::unique_ptr<TrackReader>> readers;
    for (const size_t member : groups_[index]) {
      readers.push_back(
          MakeTrackReader(source_, movie_, movie_.audio_tracks[member],
                          readers.empty() ? *config : FirstEntry(member)));
    }
    return JoinReaders(std::move(readers), config->further_streams);
  }

  StreamNotes notes(size_t index) const override { return notes_[index]; }

 private:
  // Of a track that GroupTracks() has joined to another.
  const CodecConfig& FirstEntry(size_t member) const {
    return *movie_.audio_tracks[member].configs.front();
  }

  ByteSource& source_;
  const Movie movie_;
  std::vector<std::vector<size_t>> groups_;  // One for each of `tracks_`.
  std::vector<AudioTrack> tracks_;
  std::vector<StreamNotes> notes_;
};

}  // namespace

bool Recognize(std::span<const uint8_t> head) {
  BitReader bits(head);
  const uint32_t size = bits.Read(32);
  const FourCc type(bits.Read(32));
  // Old QuickTime files have no 'ftyp'.
  return !bits.overrun() && (size <= 1 || size >= kShortHeaderBytes) &&
         type.IsOneOf({"ftyp", "styp", "sidx", "moov", "moof", "mdat", "free",
                       "skip", "wide", "pnot"});
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source) {
  ASSIGN_OR_RETURN(Movie movie, ReadMovie(source));
  if (movie.audio_tracks.empty()) {
    return WithReason(Reason::kNoAudio, absl::InvalidArgumentError(
                                            "the movie has no audio track"));
  }
  return std::make_unique<MovieDemuxer>(source, std::move(movie));
}

absl::Status CheckFragments(ByteSource& source) {
  ASSIGN_OR_RETURN(const Movie movie, ReadMovie(source));
  for (FragmentWalker walker(source, movie);;) {
    ASSIGN_OR_RETURN(const TrackFragment* fragment, walker.Next());
    if (fragment == nullptr) return absl::OkStatus();
  }
}

bool IsForeignCodec(const absl::Status& config_status) {
  return LayoutOfForeignCodec(config_status).has_value();
}

ChannelLayout ForeignLayout(const absl::Status& config_status) {
  return LayoutOfForeignCodec(config_status).value_or(ChannelLayout());
}

}  // namespace loudmill::mp4
