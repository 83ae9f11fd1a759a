#include "container/transport/unit_reader.h"

#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/transport/adts.h"
#include "container/transport/frame_finder.h"
#include "container/transport/loas.h"

namespace loudmill::transport {
namespace {

// Damage can imitate any fault, but not this many times with no good frame.
constexpr int kMaxRefusalsInARow = 32;

FrameLength FrameLengthOf(Framing framing) {
  if (framing == Framing::kAdts) return AdtsFrameLength;
  return framing == Framing::kLoas ? LoasFrameLength : ProtectedLoasFrameLength;
}

std::unique_ptr<FrameSyntax> MakeSyntax(Framing framing, size_t programme) {
  if (framing == Framing::kAdts) return MakeAdtsSyntax();
  return framing == Framing::kLoas ? MakeLoasSyntax(programme)
                                   : MakeProtectedLoasSyntax(programme);
}

class UnitReader final : public TrackReader {
 public:
  UnitReader(Framing framing, std::unique_ptr<PacketSource> pieces,
             StreamNotes& notes, std::optional<size_t> programme)
      : name_(framing == Framing::kAdts ? "ADTS" : "LOAS"),
        syntax_(MakeSyntax(framing, programme.value_or(0))),
        pieces_(std::move(pieces)),
        frames_(*pieces_, FrameLengthOf(framing)),
        hides_programmes_(!programme),
        notes_(notes) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    while (next_unit_ == contents_.unit_ends.size()) {
      ASSIGN_OR_RETURN(std::optional<FrameFinder::Frame> frame, frames_.Next());
      if (!frame) return End();
      RETURN_IF_ERROR(Take(*frame));
    }
    const size_t start =
        next_unit_ == 0 ? 0 : contents_.unit_ends[next_unit_ - 1];
    part_starts_.clear();
    for (size_t i = 0; i < config_.further_streams.size(); ++i)
      part_starts_.push_back(contents_.unit_ends[next_unit_++] - start);
    const size_t end = contents_.unit_ends[next_unit_++];
    Packet packet =
        std::exchange(marks_, {.offset_bytes = marks_.offset_bytes});
    packet.bytes = std::span(contents_.payload).subspan(start, end - start);
    packet.part_starts = part_starts_;
    return packet;
  }

 private:
  absl::Status Take(FrameFinder::Frame& frame) {
    discontinuity_ |= frame.discontinuity;
    next_unit_ = 0;
    contents_.payload.clear();
    contents_.unit_ends.clear();
    if (frame.follows_loss) syntax_->Forget();
    absl::Status status = syntax_->Parse(frame.bytes, contents_);
    const bool changes =
        status.ok() && (contents_.config != config_.bytes ||
                        contents_.further_streams != config_.further_streams);
    if (status.ok() &&
        contents_.unit_ends.size() % (contents_.further_streams.size() + 1) !=
            0) {
      status = absl::DataLossError("its layers change within it");
    }
    if (changes && !config_.bytes.empty()) {
      // A change that does not last is damage.
      ASSIGN_OR_RETURN(const auto following, frames_.PeekFollowing(frame));
      if (following.empty() || !syntax_->Continues(frame.bytes, following)) {
        status = absl::DataLossError("its configuration is a stray one");
      }
    }
    if (!status.ok()) return Refuse(frame, status);
    if (contents_.unit_ends.empty()) {
      // Or it has only chunks, and its marks must wait for the unit that they
      // start.
      if (contents_.config.empty()) ++unconfigured_frames_;
      marks_.damaged |= frame.follows_loss && !config_.bytes.empty();
      return absl::OkStatus();
    }
    refusals_in_a_row_ = 0;
    marks_ = {.offset_bytes = frame.offset_bytes,
              .new_config = changes ? &config_ : nullptr,
              .damaged = marks_.damaged ||
                         (frame.follows_loss && !config_.bytes.empty()),
              .time = frame.time,
              .discontinuity = std::exchange(discontinuity_, false)};
    if (changes) {
      config_.bytes = contents_.config;
      config_.further_streams = contents_.further_streams;
    }
    if (changes || frame.follows_loss) UpdateNotes();
    return absl::OkStatus();
  }

  absl::Status Refuse(const FrameFinder::Frame& frame,
                      const absl::Status& cause) {
    frames_.Reject();
    contents_.unit_ends.clear();
    syntax_->Forget();
    contents_.config = config_.bytes;
    contents_.further_streams = config_.further_streams;
    if (refusals_in_a_row_++ == 0) {
      refusal_ =
          At(absl::StrCat(name_, " frame at byte ", frame.offset_bytes), cause);
    }
    return refusals_in_a_row_ < kMaxRefusalsInARow ? absl::OkStatus()
                                                   : refusal_;
  }

  absl::StatusOr<std::optional<Packet>> End() {
    UpdateNotes();
    if (!config_.bytes.empty()) {
      if (!frames_.ends_in_loss() || std::exchange(has_ended_, true))
        return std::nullopt;
      return Packet{.offset_bytes = marks_.offset_bytes, .damaged = true};
    }
    RETURN_IF_ERROR(refusal_);
    return absl::DataLossError(absl::StrCat("the stream has no whole ", name_,
                                            " frame with a configuration"));
  }

  void UpdateNotes() {
    notes_.properties = syntax_->properties();
    notes_.warnings.clear();
    if (unconfigured_frames_ != 0) {
      notes_.warnings.push_back(absl::StrCat(
          unconfigured_frames_, " ", name_,
          " frames come before their configuration and were skipped"));
    }
    if (hides_programmes_ && syntax_->programme_count() > 1) {
      notes_.warnings.push_back(
          absl::StrCat("the LATM multiplex has ", syntax_->programme_count(),
                       " programmes, and only the first is read"));
    }
    for (std::string warning : {syntax_->warning(), frames_.Warning()}) {
      if (!warning.empty()) notes_.warnings.push_back(std::move(warning));
    }
  }

  const char* name_;
  std::unique_ptr<FrameSyntax> syntax_;
  std::unique_ptr<PacketSource> pieces_;
  FrameFinder frames_;
  bool hides_programmes_;
  StreamNotes& notes_;

  CodecConfig config_ = InBandConfig();
  FrameContents contents_;
  size_t next_unit_ = 0;
  std::vector<size_t> part_starts_;
  Packet marks_;                // All but the bytes of the next packet.
  bool discontinuity_ = false;  // Waits for a frame that is not refused.

  bool has_ended_ = false;
  uint64_t unconfigured_frames_ = 0;
  int refusals_in_a_row_ = 0;
  absl::Status refusal_;  // The first of those.
};

}  // namespace

std::unique_ptr<TrackReader> MakeUnitReader(
    Framing framing, std::unique_ptr<PacketSource> pieces, StreamNotes& notes,
    std::optional<size_t> programme) {
  return std::make_unique<UnitReader>(framing, std::move(pieces), notes,
                                      programme);
}

size_t CountProgrammes(Framing framing, PacketSource& pieces) {
  // Broadcasters repeat the configuration at least twice a second.
  constexpr int kMostFrames = 100;
  FrameFinder frames(pieces, FrameLengthOf(framing));
  const std::unique_ptr<FrameSyntax> syntax = MakeSyntax(framing, 0);
  for (int i = 0; framing != Framing::kAdts && i < kMostFrames; ++i) {
    const auto frame = frames.Next();
    if (!frame.ok() || !frame->has_value()) break;  // The reader will say why.
    FrameContents contents;
    if (syntax->Parse((*frame)->bytes, contents).ok() &&
        !contents.config.empty())
      return syntax->programme_count();
  }
  return 1;
}

}  // namespace loudmill::transport
