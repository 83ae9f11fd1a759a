#include "container/playlist/demuxer.h"

#include <algorithm>
#include <deque>
#include <mutex>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/append.h"
#include "audio/limits.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "audio/url.h"
#include "audio/utf8.h"
#include "container/open_demuxer.h"
#include "container/playlist/dash.h"
#include "container/playlist/hls.h"
#include "container/playlist/rendition_reader.h"
#include "container/playlist/run.h"

namespace loudmill::playlist {
namespace {

constexpr size_t kHeadBytes = 4096;
constexpr size_t kFetchesAtOnce = 4;
constexpr size_t kMostWarnings = 12;
// RFC 8216, 6.3.3: a player starts so many segments from the end.
constexpr size_t kLiveSegments = 3;

absl::StatusOr<std::string> ReadText(ByteSource& source, size_t most_bytes) {
  std::string bytes;
  for (size_t size = 0; size == bytes.size() && size < most_bytes;) {
    size = std::min(std::max(2 * size, kHeadBytes), most_bytes);
    const size_t offset = bytes.size();
    bytes.resize(size);
    ASSIGN_OR_RETURN(
        const size_t count,
        source.ReadAt(offset, {reinterpret_cast<uint8_t*>(&bytes[offset]),
                               size - offset}));
    bytes.resize(offset + count);
  }
  return bytes;
}

struct Document {
  std::string text;
  std::string location;  // After any redirects.
};

absl::StatusOr<Document> ReadDocument(ByteSource& source,
                                      const std::string& location) {
  ASSIGN_OR_RETURN(const std::string bytes,
                   ReadText(source, kMostTextBytes + 1));
  if (bytes.size() > kMostTextBytes)
    return PastLimit("bytes in a playlist", kMostTextBytes);
  ASSIGN_OR_RETURN(DecodedText text, DecodeText(bytes));
  return Document{std::move(text.utf8),
                  source.location().empty() ? location : source.location()};
}

// `listed` with its segments.
absl::StatusOr<Rendition> LoadMediaPlaylist(const Rendition& listed,
                                            const Variables& variables,
                                            const Access& access,
                                            Budget& budget) {
  ASSIGN_OR_RETURN(const auto source, access.open(listed.playlist));
  ASSIGN_OR_RETURN(const Document document,
                   ReadDocument(*source, listed.playlist));
  ASSIGN_OR_RETURN(HlsPlaylist playlist,
                   ParseHls(document.text, document.location, budget,
                            Scope::kAudio, variables));
  if (playlist.is_master)
    return absl::InvalidArgumentError(
        "a master playlist may name only media playlists");
  Rendition& rendition = playlist.renditions[0];
  rendition.name = listed.name;
  rendition.language = listed.language;
  rendition.bits_per_second = listed.bits_per_second;
  rendition.playlist = listed.playlist;
  return std::move(rendition);
}

struct Presentation {
  std::string kind;
  std::vector<Rendition> renditions;
  Variables variables = {};
};

absl::StatusOr<Presentation> Load(ByteSource& source,
                                  const std::string& location,
                                  const Access& access, Scope scope) {
  ASSIGN_OR_RETURN(const Document document, ReadDocument(source, location));
  if (IsDash(document.text)) {
    ASSIGN_OR_RETURN(auto renditions,
                     ParseDash(document.text, document.location, scope));
    return Presentation{"dash", std::move(renditions)};
  }
  Budget budget;
  ASSIGN_OR_RETURN(HlsPlaylist playlist,
                   ParseHls(document.text, document.location, budget, scope));
  for (Rendition& rendition : playlist.renditions) {
    if (!playlist.is_master) {
      rendition.playlist = location;
    } else if (auto loaded = LoadMediaPlaylist(rendition, playlist.variables,
                                               access, budget);
               loaded.ok()) {
      rendition = *std::move(loaded);
    } else {
      RETURN_IF_ERROR(access.check_wanted());
      rendition.status = At(FileNameOf(rendition.playlist), loaded.status());
    }
  }
  return Presentation{"hls", std::move(playlist.renditions),
                      std::move(playlist.variables)};
}

double StatedSeconds(std::span<const MediaSegment> segments) {
  return segments.empty()
             ? 0
             : segments.back().end_seconds() - segments.front().start_seconds;
}

// A first date may stand some way into the playlist.
Timeline WallClockOf(std::span<const MediaSegment> segments) {
  Timeline timeline;
  for (const MediaSegment& segment : segments) {
    const double seconds = segment.start_seconds - segments[0].start_seconds;
    const std::optional<WallTime> expected = timeline.WallTimeAt(seconds);
    if (segment.wall_time &&
        (!expected ||
         absl::AbsDuration(expected->time - segment.wall_time->time) >
             absl::Milliseconds(500))) {
      timeline.MarkWallTime(*segment.wall_time, seconds);
    }
  }
  return timeline;
}

// The first segment's edit trims the start of the whole, and its end only if it
// is plainly about the whole.
std::vector<Edit> EditsOfWhole(const std::vector<Edit>& edits,
                               const Rendition& rendition) {
  if (edits.empty()) return {};
  Edit edit = {edits[0].start};
  if (edits.size() == 1 && edits[0].duration && rendition.has_end &&
      std::ranges::none_of(rendition.segments, &MediaSegment::discontinuity) &&
      edits[0].duration->seconds() > StatedSeconds(rendition.segments) - 0.25) {
    edit.duration = edits[0].duration;
  }
  return {edit};
}

class PlaylistDemuxer final : public Demuxer {
 public:
  PlaylistDemuxer(Presentation presentation, Access access, bool follows)
      : presentation_(std::move(presentation)),
        access_(std::move(access)),
        follows_(follows) {}

  absl::Status Open() {
    for (Rendition& rendition : presentation_.renditions) {
      if (follows_ && !rendition.has_end && presentation_.kind == "dash")
        return absl::UnimplementedError(
            "following a live DASH manifest is not supported");
      const absl::Status probed =
          rendition.status.ok() ? AddTracks(rendition) : rendition.status;
      RETURN_IF_ERROR(access_.check_wanted());
      // A variant that does not list its codecs may prove to be only video.
      if (!probed.ok() && ReasonOf(probed) != Reason::kNoAudio) {
        // Whatever its segments are, the playlist is media that we cannot read.
        AddTrack(rendition,
                 {.config = absl::Status(probed.code(), probed.message())}, 0,
                 {});
      }
      RETURN_IF_ERROR(CheckLimit(Limit::kTracks, tracks_.size()));
    }
    if (!tracks_.empty()) return absl::OkStatus();
    return WithReason(Reason::kNoAudio,
                      absl::InvalidArgumentError("the playlist has no audio"));
  }

  std::string container_name() const override { return presentation_.kind; }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    const Rendition& rendition = *sources_[index].rendition;
    ReaderSetup setup = {.inner_track = sources_[index].inner_track,
                         .takes_inner_cues = !rendition.has_cues,
                         .warn = [this, index](std::string text) {
                           Warn(index, std::move(text));
                         }};
    setup.note_tag = [this, index](const std::string& name) {
      NoteTag(index, name);
    };
    ASSIGN_OR_RETURN(setup.config, tracks_[index].config);
    const std::span<const MediaSegment> segments = SegmentsToRead(rendition);
    // A break may be under way.
    for (const MediaSegment& passed :
         std::span(rendition.segments)
             .first(rendition.segments.size() - segments.size())) {
      for (Cue cue : passed.cues) {
        cue.delay_seconds -= segments[0].start_seconds - passed.start_seconds;
        setup.first_events.cues.push_back(std::move(cue));
      }
    }
    SegmentQueue::Reload reload;
    if (follows_ && !rendition.has_end) {
      reload = [this, &rendition] {
        Budget budget;
        return LoadMediaPlaylist(rendition, presentation_.variables, access_,
                                 budget);
      };
    }
    return MakeRenditionReader(
        std::make_unique<SegmentQueue>(segments, access_, kFetchesAtOnce,
                                       std::move(reload)),
        std::move(setup));
  }

  bool is_live() const override {
    return follows_ &&
           !std::ranges::all_of(presentation_.renditions, &Rendition::has_end);
  }

  StreamNotes notes(size_t index) const override {
    const std::lock_guard lock(mutex_);
    return sources_[index].notes;
  }

 private:
  struct Source {
    const Rendition* rendition;
    size_t inner_track;
    StreamNotes notes;
  };

  std::span<const MediaSegment> SegmentsToRead(
      const Rendition& rendition) const {
    const std::span<const MediaSegment> all = rendition.segments;
    return follows_ && !rendition.has_end
               ? all.last(std::min(all.size(), kLiveSegments))
               : all;
  }

  // Those of the first segment that can be read.
  absl::Status AddTracks(const Rendition& rendition) {
    constexpr int kMostBroken = 3;
    SegmentQueue queue(SegmentsToRead(rendition), access_, 1);
    absl::Status first_fault;
    for (int broken = 0; broken < kMostBroken;) {
      ASSIGN_OR_RETURN(const FetchedSegment* next, queue.Peek());
      if (next == nullptr) break;
      const std::string name = NameOf(next->segment);
      FetchedSegment fetched = queue.Take();
      first_fault.Update(At(name, fetched.status));
      if (!fetched.status.ok()) continue;
      Run run(std::move(fetched), nullptr);
      const auto inner = loudmill::OpenDemuxer(run);
      if (inner.ok()) {
        for (size_t i = 0; i < (*inner)->tracks().size(); ++i) {
          StreamNotes notes = (*inner)->notes(i);
          notes.properties.push_back(
              {"segment_container", (*inner)->container_name()});
          AddTrack(rendition, (*inner)->tracks()[i], i, std::move(notes));
        }
        return absl::OkStatus();
      }
      if (!IsBroken(inner.status())) return At(name, inner.status());
      first_fault.Update(At(name, inner.status()));
      ++broken;
    }
    return first_fault.ok()
               ? absl::InvalidArgumentError("the playlist has no segment")
               : first_fault;
  }

  void AddTrack(const Rendition& rendition, AudioTrack track,
                size_t inner_track, StreamNotes notes) {
    const std::span<const MediaSegment> segments = SegmentsToRead(rendition);
    track.id = tracks_.size() + 1;
    if (!rendition.language.empty())
      track.language =
          rendition.language.substr(0, rendition.language.find('-'));
    if (track.config.ok()) track.config->frames.reset();
    track.edits = EditsOfWhole(track.edits, rendition);
    track.duration.reset();  // That of a playlist is rounded.
    track.timeline = WallClockOf(segments);
    tracks_.push_back(std::move(track));
    if (!rendition.name.empty())
      notes.properties.push_back({"rendition", rendition.name});
    if (rendition.bits_per_second != 0)
      notes.properties.push_back(
          {"bandwidth", absl::StrCat(rendition.bits_per_second)});
    notes.properties.push_back({"segments", absl::StrCat(segments.size())});
    notes.properties.push_back(
        {"listed_seconds", absl::StrFormat("%.3f", StatedSeconds(segments))});
    notes.warnings = rendition.warnings;
    if (!rendition.has_end && !follows_ && rendition.status.ok())
      notes.warnings.emplace_back(
          "the playlist has no end, so only what it lists now is read");
    // Each advert brings its own.
    if (std::ranges::any_of(segments, &MediaSegment::discontinuity))
      notes.declared_loudness.clear();
    sources_.push_back({&rendition, inner_track, std::move(notes)});
  }

  // A second reader of the track meets the same faults.
  void Warn(size_t index, std::string text) {
    const std::lock_guard lock(mutex_);
    std::vector<std::string>& warnings = sources_[index].notes.warnings;
    if (warnings.size() == kMostWarnings)
      text = "further segments have faults too";
    if (warnings.size() <= kMostWarnings &&
        std::ranges::count(warnings, text) == 0)
      warnings.push_back(std::move(text));
  }

  void NoteTag(size_t index, const std::string& name) {
    constexpr size_t kMostProperties = 100;
    const std::lock_guard lock(mutex_);
    std::vector<Property>& properties = sources_[index].notes.properties;
    const Property property = {kId3FrameProperty, ShortValidText(name)};
    if (properties.size() < kMostProperties &&
        std::ranges::count(properties, property) == 0)
      properties.push_back(property);
  }

  Presentation presentation_;
  Access access_;
  bool follows_;
  std::vector<AudioTrack> tracks_;
  mutable std::mutex mutex_;
  std::vector<Source> sources_;
};

}  // namespace

absl::StatusOr<bool> Recognizes(ByteSource& source) {
  // Little is read of other input, which may be a live feed.
  ASSIGN_OR_RETURN(const std::string start, ReadText(source, 8));
  const size_t first = start.find_first_not_of(" \t\r\n\xef\xbb\xbf");
  if (first == start.npos || (start[first] != '#' && start[first] != '<'))
    return false;
  ASSIGN_OR_RETURN(const std::string head, ReadText(source, kHeadBytes));
  const absl::string_view text = absl::string_view(head).substr(first);
  return IsHls(text) || IsDash(text);
}

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(
    ByteSource& source, const std::string& location, Access access,
    bool follows) {
  ASSIGN_OR_RETURN(Presentation presentation,
                   Load(source, location, access, Scope::kAudio));
  auto demuxer = std::make_unique<PlaylistDemuxer>(std::move(presentation),
                                                   std::move(access), follows);
  RETURN_IF_ERROR(demuxer->Open());
  return demuxer;
}

absl::StatusOr<std::vector<std::string>> ListNamedFiles(
    ByteSource& source, const std::string& location, const Access& access,
    Scope scope) {
  ASSIGN_OR_RETURN(const Presentation presentation,
                   Load(source, location, access, scope));
  std::vector<std::string> files;
  std::set<std::string> seen = {"", location};
  const auto add = [&](const std::string& file) {
    if (seen.insert(file).second) files.push_back(file);
  };
  for (const Rendition& rendition : presentation.renditions)
    add(rendition.playlist);
  for (const Rendition& rendition : presentation.renditions) {
    for (const MediaSegment& segment : rendition.segments) {
      if (segment.init != nullptr) add(segment.init->location);
      add(segment.media.location);
    }
  }
  return files;
}

}  // namespace loudmill::playlist
