#include "container/ts/demuxer.h"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/reason.h"
#include "audio/status.h"
#include "container/ts/frames.h"
#include "container/ts/multiplex.h"
#include "container/ts/pes_reader.h"

namespace loudmill::ts {
namespace {

// How far to look for something, whichever comes first.
struct Reach {
  double seconds;
  uint64_t bytes;
};

// ETSI TR 101 290 wants an SDT every 2 s, and a TDT every 30 s.
constexpr Reach kForTables = {2.1, 16 << 20};
constexpr Reach kForTime = {31, 256 << 20};
// Where the input may have no end.
constexpr Reach kForLiveAudio = {60, 256 << 20};
constexpr uint64_t kLookBytes = 256 << 10;

struct TrackNotes {
  StreamNotes frames;
  Troubles troubles;
};

// What the readers of one stream share.
struct OpenReaders {
  void Release() const {
    uint64_t needed = UINT64_MAX;
    for (const PesReader* reader : readers) {
      needed = std::min(needed, reader->offset());
    }
    if (may_release) source.ReleaseBefore(needed);
  }

  ByteSource& source;
  std::vector<const PesReader*> readers = {};
  bool may_release = true;
};

// The payloads up to a change of coding.
class Run final : public PacketSource {
 public:
  Run(PesReader& pes, Coding coding, const OpenReaders& open)
      : pes_(pes), coding_(coding), open_(open) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    const PesReader::Payload* coming = pes_.Peek();
    open_.Release();
    if (coming == nullptr) RETURN_IF_ERROR(pes_.status());
    has_ended_ = coming == nullptr || !HaveSameFraming(coming->coding, coding_);
    if (has_ended_) return std::nullopt;
    payload_ = pes_.Take();
    return payload_.packet;
  }

  bool has_ended() const { return has_ended_; }

 private:
  PesReader& pes_;
  Coding coding_;
  const OpenReaders& open_;
  PesReader::Payload payload_;
  bool has_ended_ = false;
};

class AudioReader final : public TrackReader {
 public:
  AudioReader(OpenReaders& open, uint64_t start, size_t index,
              const std::vector<MultiplexTrack>& tracks, TrackNotes& notes)
      : open_(open),
        pes_(open.source, start, index, tracks[index], tracks.size(),
             notes.troubles),
        notes_(notes.frames) {
    open_.readers.push_back(&pes_);
  }
  ~AudioReader() override { std::erase(open_.readers, &pes_); }

  absl::StatusOr<std::optional<Packet>> Next() override {
    is_timed_ = false;
    while (true) {
      if (frames_ == nullptr) {
        if (pes_.Peek() == nullptr) return End();
        RETURN_IF_ERROR(StartRun());
      }
      absl::StatusOr<std::optional<Packet>> packet = frames_->Next();
      if (!packet.ok() && !run_->has_ended()) return packet;
      if (packet.ok() && *packet) return Give(**packet);
      // A run that is too short for a frame is no reason to stop.
      refusal_ = packet.status();
      frames_.reset();
    }
  }

  TrackEvents TakeEvents() override {
    if (!pts_) return {};
    TrackEvents events = {pes_.TakeCuesBefore(offset_)};
    for (Cue& cue : events.cues) {
      if (!cue.clock_seconds) continue;
      const int64_t ticks = std::llround(*cue.clock_seconds * kTicksPerSecond);
      cue.clock_seconds = SecondsOf(*pts_ + TicksBetween(*pts_, ticks));
    }
    if (is_timed_) events.wall_time = pes_.TakeWallTime(*pts_);
    return events;
  }

 private:
  absl::Status StartRun() {
    const PesReader::Payload& first = *pes_.Peek();
    auto run = std::make_unique<Run>(pes_, first.coding, open_);
    run_ = run.get();
    auto frames = MakeFrameReader(first.coding, std::move(run), notes_);
    RETURN_IF_ERROR(
        At(absl::StrCat("byte ", first.packet.offset_bytes), frames.status()));
    frames_ = *std::move(frames);
    return absl::OkStatus();
  }

  Packet Give(const Packet& packet) {
    has_given_ = true;
    offset_ = packet.offset_bytes;
    is_timed_ = packet.time.has_value();
    if (packet.time) pts_ = packet.time->start_ticks;
    return packet;
  }

  absl::StatusOr<std::optional<Packet>> End() {
    RETURN_IF_ERROR(pes_.status());
    if (!has_given_) {
      RETURN_IF_ERROR(refusal_);
      return absl::DataLossError(
          "the tables list the track, but the stream has no frame of it");
    }
    if (std::exchange(has_ended_, true) || !pes_.ends_in_loss()) {
      return std::nullopt;
    }
    return Packet{.offset_bytes = offset_, .damaged = true};
  }

  OpenReaders& open_;
  PesReader pes_;
  StreamNotes& notes_;
  std::unique_ptr<PacketSource> frames_;
  const Run* run_ = nullptr;  // Within `frames_`.
  absl::Status refusal_;
  bool has_given_ = false;
  bool has_ended_ = false;
  // Of the latest packet.
  uint64_t offset_ = 0;
  bool is_timed_ = false;
  std::optional<int64_t> pts_;  // Or of the last that had one.
};

class TsDemuxer final : public Demuxer {
 public:
  TsDemuxer(ByteSource& source, uint64_t start, OpenForeign open_foreign)
      : open_{source},
        start_(start),
        open_foreign_(std::move(open_foreign)),
        scanner_(source, start) {}

  // False if the stream has no tables.
  absl::StatusOr<bool> Open() {
    const Multiplex& seen = multiplex_;
    ScanUntil(kForTables, [&] { return seen.is_mapped() && seen.has_names(); });
    RETURN_IF_ERROR(scanner_.status());
    if (!seen.has_map()) return false;
    const bool is_file = open_.source.size().has_value();
    ScanUntil(is_file ? Reach{HUGE_VAL, UINT64_MAX} : kForLiveAudio,
              [&] { return !seen.tracks().empty(); });
    // A live stream tells its readers the time when it comes.
    if (is_file) {
      ScanUntil(kForTime, [&] {
        return seen.has_local_time() && !seen.tracks().empty() &&
               seen.StartOf(seen.tracks().back());
      });
    }
    RETURN_IF_ERROR(ListTracks());
    if (!tracks_.empty()) return true;
    return WithReason(Reason::kNoAudio,
                      absl::InvalidArgumentError(absl::StrCat(
                          "the mpeg-ts file has no audio track",
                          has_ended_ ? "" : " in its first minute")));
  }

  std::string container_name() const override { return "mpeg-ts"; }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }
  std::vector<Service> services() const override {
    return multiplex_.services();
  }

  absl::StatusOr<std::optional<double>> LookFurther() override {
    if (has_ended_) return std::nullopt;
    ScanUntil({multiplex_.seconds() + 1, scanned_bytes() + kLookBytes},
              [] { return false; });
    RETURN_IF_ERROR(ListTracks());
    return multiplex_.seconds();
  }

  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    RETURN_IF_ERROR(tracks_[index].config.status());
    if (const std::optional<size_t> foreign = ForeignIndex(index)) {
      open_.may_release = false;
      return foreign_->OpenTrack(*foreign);
    }
    return std::make_unique<AudioReader>(open_, start_, index,
                                         multiplex_.tracks(), notes_[index]);
  }

  StreamNotes notes(size_t index) const override {
    if (const auto foreign = ForeignIndex(index))
      return foreign_->notes(*foreign);
    StreamNotes notes = notes_[index].frames;
    for (const auto& [trouble, text] : notes_[index].troubles) {
      notes.warnings.push_back(text);
    }
    return notes;
  }

 private:
  uint64_t scanned_bytes() const { return scanner_.offset() - start_; }

  template <typename IsFound>
  void ScanUntil(Reach reach, const IsFound& is_found) {
    constexpr int kPacketsBetweenLooks = 7;
    while (!has_ended_ && !is_found() && multiplex_.seconds() < reach.seconds &&
           scanned_bytes() < reach.bytes) {
      for (int i = 0; i < kPacketsBetweenLooks && !has_ended_; ++i) {
        const std::optional<TsPacket> packet = scanner_.Next();
        has_ended_ = !packet;
        if (packet) multiplex_.Take(*packet);
      }
    }
  }

  absl::Status ListTracks() {
    RETURN_IF_ERROR(scanner_.status());
    const std::vector<MultiplexTrack>& found = multiplex_.tracks();
    RETURN_IF_ERROR(CheckLimit(Limit::kTracks, found.size()));
    while (tracks_.size() < found.size()) {
      const AudioStream& stream = found[tracks_.size()].first;
      tracks_.push_back({stream.pid, ConfigOf(stream.coding), stream.language});
      notes_.emplace_back();
      if (stream.coding == Coding::kForeign) Adopt(tracks_.size() - 1);
    }
    for (size_t i = 0; i < found.size(); ++i) {
      if (const std::optional<WallTime> start = multiplex_.StartOf(found[i])) {
        tracks_[i].timeline.MarkWallTime(*start);
      }
    }
    return absl::OkStatus();
  }

  // A track that libavformat does not list keeps its error.
  void Adopt(size_t index) {
    if (foreign_ == nullptr) {
      absl::StatusOr<std::unique_ptr<Demuxer>> opened = open_foreign_();
      if (!opened.ok()) return;
      foreign_ = *std::move(opened);
    }
    if (const std::optional<size_t> foreign = ForeignIndex(index)) {
      tracks_[index].config = foreign_->tracks()[*foreign].config;
      tracks_[index].edits = foreign_->tracks()[*foreign].edits;
    }
  }

  std::optional<size_t> ForeignIndex(size_t index) const {
    if (foreign_ == nullptr ||
        multiplex_.tracks()[index].first.coding != Coding::kForeign) {
      return std::nullopt;
    }
    for (size_t i = 0; i < foreign_->tracks().size(); ++i) {
      if (foreign_->tracks()[i].id == tracks_[index].id) return i;
    }
    return std::nullopt;
  }

  OpenReaders open_;
  uint64_t start_;
  OpenForeign open_foreign_;
  std::unique_ptr<Demuxer> foreign_;
  PacketScanner scanner_;
  Multiplex multiplex_;
  bool has_ended_ = false;
  std::vector<AudioTrack> tracks_;
  std::deque<TrackNotes> notes_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Demuxer>> OpenDemuxer(ByteSource& source,
                                                     uint64_t start,
                                                     OpenForeign open_foreign) {
  auto demuxer = std::make_unique<TsDemuxer>(source, start, open_foreign);
  ASSIGN_OR_RETURN(const bool has_tables, demuxer->Open());
  if (!has_tables) return open_foreign();
  return demuxer;
}

}  // namespace loudmill::ts
