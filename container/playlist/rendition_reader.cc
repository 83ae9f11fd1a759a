#include "container/playlist/rendition_reader.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/append.h"
#include "audio/status.h"
#include "container/open_demuxer.h"
#include "container/playlist/run.h"

namespace loudmill::playlist {
namespace {

// A segment's audio may end this long before its stated end: its video may be
// longer, and MPEG-TS gives only some frames a time.
constexpr double kShortfallSeconds = 1;
constexpr double kExactShortfallSeconds = 0.3;  // Where neither is so.
// Loss of unknown length is at least a frame.
constexpr double kLeastLossSeconds = 0.02;
// A decoder is given this much of what precedes a period, to settle.
constexpr double kRunInSeconds = 4;

class RenditionReader final : public TrackReader {
 public:
  RenditionReader(std::unique_ptr<SegmentQueue> queue, ReaderSetup setup)
      : queue_(std::move(queue)),
        setup_(std::move(setup)),
        config_(setup_.config),
        waiting_(std::move(setup_.first_events)) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    while (true) {
      if (reader_ == nullptr) {
        ASSIGN_OR_RETURN(const bool has_more, OpenRun());
        if (has_more) continue;
        events_ = std::exchange(waiting_, {});
        return std::nullopt;
      }
      absl::StatusOr<std::optional<Packet>> next = reader_->Next();
      TakeInnerEvents();
      if (!next.ok() || !*next) {
        RETURN_IF_ERROR(CloseRun(next.status()));
      } else if (Packet packet = **next; Admit(packet)) {
        events_ = std::exchange(waiting_, {});
        return packet;
      }
    }
  }

  TrackEvents TakeEvents() override { return std::exchange(events_, {}); }

 private:
  // False at the end. It leaves no reader if a segment is missing or broken.
  absl::StatusOr<bool> OpenRun() {
    ASSIGN_OR_RETURN(const FetchedSegment* next, queue_->Peek());
    if (next == nullptr) return false;
    FetchedSegment first = queue_->Take();
    if (!first.status.ok()) {
      Miss(first.segment, first.status.message());
      return true;
    }
    const bool has_same_init = first.init == std::exchange(init_, first.init);
    const bool is_splice = first.segment.discontinuity;
    run_ = std::make_unique<Run>(std::move(first), queue_.get());
    starts_anew_ |= is_splice || !has_same_init || init_ == nullptr ||
                    !run_->stands_alone();
    is_in_part_ = false;
    if (const absl::Status opened = OpenReader(); !opened.ok())
      RETURN_IF_ERROR(CloseRun(opened));
    return true;
  }

  absl::Status OpenReader() {
    ASSIGN_OR_RETURN(demuxer_, OpenDemuxer(*run_));
    track_ =
        setup_.inner_track < demuxer_->tracks().size() ? setup_.inner_track : 0;
    const AudioTrack& track = demuxer_->tracks()[track_];
    ASSIGN_OR_RETURN(CodecConfig config, track.config);
    ASSIGN_OR_RETURN(reader_, demuxer_->OpenTrack(track_));
    run_->AllowRelease();
    config.frames.reset();
    if (starts_anew_ ||
        (!config.bytes.empty() && config.bytes != config_.bytes)) {
      has_new_config_ = has_started_ || config.family != config_.family ||
                        config.bytes != config_.bytes;
      config_ = std::move(config);
    }
    // The first run's priming is in the track's edit.
    priming_seconds_ = starts_anew_ && !track.edits.empty()
                           ? track.edits[0].start.seconds()
                           : 0;
    return absl::OkStatus();
  }

  absl::Status CloseRun(const absl::Status& status) {
    RETURN_IF_ERROR(run_->failure());
    const std::string name =
        NameOf(is_in_part_ || run_->parts().empty() ? segment_
                                                    : run_->parts()[0].segment);
    if (!status.ok() && !IsBroken(status)) return At(name, status);
    if (reader_ != nullptr) {
      for (const std::string& warning : demuxer_->notes(track_).warnings)
        setup_.warn(absl::StrCat(run_->stands_alone() ? "" : "up to ", name,
                                 ": ", warning));
    }
    if (is_in_part_) CheckLength(status);
    for (const Run::Part& part : run_->parts()) {
      // The last may hold only video, or the end of a frame.
      if (status.ok() && (is_in_part_ || part.has_whole_boxes) &&
          part.segment.duration_seconds < kShortfallSeconds &&
          !part.is_cut_short) {
        Announce(part.segment);
      } else {
        Miss(part.segment,
             status.ok() ? "it holds no audio" : status.message());
      }
    }
    reader_.reset();
    demuxer_.reset();
    run_.reset();
    return absl::OkStatus();
  }

  // How much less audio the current segment gave than it states.
  double LackingSeconds() const {
    const double stated = segment_.duration_seconds + segment_.skip_seconds;
    if (first_seconds_) return stated - (end_seconds_ - *first_seconds_);
    // Packed audio has no times, but the segments before show a frame's length.
    if (earlier_packets_ == 0) return 0;
    return stated - earlier_seconds_ * static_cast<double>(packets_) /
                        static_cast<double>(earlier_packets_);
  }

  // Of the last segment of a run. Within one, timestamps show what is missing.
  void CheckLength(const absl::Status& status) {
    const double stated = segment_.duration_seconds;
    const double lacking = LackingSeconds();
    // A demuxer holds one whole fragment against the length of the movie.
    const bool is_sound =
        status.ok() || (absl::IsDataLoss(status) && has_whole_boxes_);
    const bool is_exact =
        stated != std::round(stated) && (!first_seconds_ || !status.ok());
    const double allowed =
        std::max(is_exact ? kExactShortfallSeconds : kShortfallSeconds,
                 segment_.has_nominal_duration ? stated / 2 : 0);
    if (!std::exchange(is_cut_short_, false) && is_sound && lacking <= allowed)
      return;
    Lose(std::min(lacking, stated));
    setup_.warn(
        absl::StrCat(NameOf(segment_), ": ",
                     is_sound ? "its audio ends early" : status.message()));
  }

  void Miss(const MediaSegment& segment, absl::string_view why) {
    Announce(segment);
    Lose(segment.duration_seconds);
    setup_.warn(absl::StrCat(NameOf(segment), ": ", why));
  }

  // The coming packet is so much later than all that waits for it.
  void Lose(double seconds) {
    seconds = std::max(seconds, kLeastLossSeconds);
    waiting_.missing_seconds += seconds;
    for (Cue& cue : waiting_.cues) cue.delay_seconds -= seconds;
    if (waiting_.wall_time) waiting_.wall_time->time += absl::Seconds(seconds);
    starts_anew_ = true;
  }

  void Announce(const MediaSegment& segment) {
    Append(waiting_.cues, segment.cues);
    if (segment.wall_time) waiting_.wall_time = segment.wall_time;
  }

  void TakeInnerEvents() {
    const TrackEvents inner = reader_->TakeEvents();
    waiting_.missing_seconds += inner.missing_seconds;
    if (setup_.takes_inner_cues) Append(waiting_.cues, inner.cues);
  }

  void EnterParts(Packet& packet) {
    for (auto& parts = run_->parts();
         !parts.empty() &&
         (!is_in_part_ || parts[0].offset <= packet.offset_bytes);
         parts.pop_front()) {
      packet.damaged |= is_cut_short_;
      is_cut_short_ = parts[0].is_cut_short;
      has_whole_boxes_ = parts[0].has_whole_boxes;
      earlier_packets_ = is_in_part_ ? earlier_packets_ + packets_ : 0;
      earlier_seconds_ =
          is_in_part_ ? earlier_seconds_ + segment_.duration_seconds : 0;
      packets_ = 0;
      segment_ = std::move(parts[0].segment);
      Announce(segment_);
      if (setup_.takes_inner_cues) Append(waiting_.cues, parts[0].inner_cues);
      for (const std::string& name : parts[0].tag_names) setup_.note_tag(name);
      first_seconds_.reset();
      is_in_part_ = true;
      is_presented_ = true;
      opens_run_ = parts[0].offset == 0;
    }
  }

  // Marks `packet`; false if it lies outside its period.
  bool Admit(Packet& packet) {
    EnterParts(packet);
    ++packets_;
    if (packet.new_config != nullptr) {
      config_ = *packet.new_config;
      has_new_config_ = true;
    }
    double skip_seconds = segment_.skip_seconds;
    if (packet.time) {
      const double start = packet.time->start_seconds();
      first_seconds_ = first_seconds_.value_or(start);
      end_seconds_ = start + packet.time->duration_seconds();
      const double middle = (start + end_seconds_) / 2 - *first_seconds_;
      skip_seconds -= start - *first_seconds_;
      is_presented_ =
          skip_seconds <= kRunInSeconds &&
          middle < segment_.cut_seconds.value_or(HUGE_VAL) + priming_seconds_;
    }
    if (!is_presented_) return false;
    if (starts_anew_) {
      const double seconds =
          std::max(skip_seconds, 0.0) + (has_started_ ? priming_seconds_ : 0);
      packet.trim_start_frames += static_cast<uint32_t>(std::lround(
          std::min(seconds, 2 * kRunInSeconds) * config_.sample_rate_hz));
      packet.discontinuity = has_started_;
    } else if (opens_run_) {
      packet.trim_start_frames = 0;  // A codec is primed only once.
    }
    packet.new_config =
        std::exchange(has_new_config_, false) ? &config_ : nullptr;
    starts_anew_ = opens_run_ = false;
    has_started_ = true;
    return true;
  }

  std::unique_ptr<SegmentQueue> queue_;
  ReaderSetup setup_;
  CodecConfig config_;
  TrackEvents waiting_;  // For the coming packet.
  TrackEvents events_;
  bool has_started_ = false;
  bool starts_anew_ = true;
  bool has_new_config_ = false;

  std::shared_ptr<const Bytes> init_;
  std::unique_ptr<Run> run_;
  std::unique_ptr<Demuxer> demuxer_;
  std::unique_ptr<TrackReader> reader_;
  size_t track_ = 0;
  double priming_seconds_ = 0;
  bool opens_run_ = false;
  uint64_t earlier_packets_ = 0;  // Of its segments before the latest.
  double earlier_seconds_ = 0;

  // The segment of the latest packet.
  bool is_in_part_ = false;
  MediaSegment segment_;
  bool is_cut_short_ = false;
  bool has_whole_boxes_ = false;
  uint64_t packets_ = 0;
  bool is_presented_ = true;
  std::optional<double> first_seconds_;
  double end_seconds_ = 0;
};

}  // namespace

std::unique_ptr<TrackReader> MakeRenditionReader(
    std::unique_ptr<SegmentQueue> queue, ReaderSetup setup) {
  return std::make_unique<RenditionReader>(std::move(queue), std::move(setup));
}

bool IsBroken(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsDataLoss(status);
}

}  // namespace loudmill::playlist
