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

class UnitReader final : public TrackReader {
 public:
  UnitReader(Framing framing, std::unique_ptr<PacketSource> pieces,
             StreamNotes& notes)
      : name_(framing == Framing::kLoas ? "LOAS" : "ADTS"),
        syntax_(framing == Framing::kLoas ? MakeLoasSyntax()
                                          : MakeAdtsSyntax()),
        pieces_(std::move(pieces)),
        frames_(*pieces_,
                framing == Framing::kLoas ? LoasFrameLength : AdtsFrameLength),
        notes_(notes) {}

  absl::StatusOr<std::optional<Packet>> Next() override {
    while (next_unit_ == contents_.unit_ends.size()) {
      ASSIGN_OR_RETURN(std::optional<FrameFinder::Frame> frame, frames_.Next());
      if (!frame) return End();
      RETURN_IF_ERROR(Take(*frame));
    }
    const size_t start =
        next_unit_ == 0 ? 0 : contents_.unit_ends[next_unit_ - 1];
    const size_t end = contents_.unit_ends[next_unit_++];
    Packet packet =
        std::exchange(marks_, {.offset_bytes = marks_.offset_bytes});
    packet.bytes = std::span(contents_.payload).subspan(start, end - start);
    return packet;
  }

 private:
  absl::Status Take(FrameFinder::Frame& frame) {
    discontinuity_ |= frame.discontinuity;
    next_unit_ = 0;
    contents_.payload.clear();
    contents_.unit_ends.clear();
    absl::Status status = syntax_->Parse(frame.bytes, contents_);
    const bool changes = status.ok() && contents_.config != config_.bytes;
    if (changes && !config_.bytes.empty()) {
      // A change that does not last is damage.
      ASSIGN_OR_RETURN(const auto following, frames_.PeekFollowing(frame));
      if (following.empty() || !syntax_->Continues(frame.bytes, following)) {
        status = absl::DataLossError("its configuration is a stray one");
      }
    }
    if (!status.ok()) return Refuse(frame, status);
    if (contents_.unit_ends.empty()) {
      ++unconfigured_frames_;
      return absl::OkStatus();
    }
    refusals_in_a_row_ = 0;
    marks_ = {.offset_bytes = frame.offset_bytes,
              .new_config = changes ? &config_ : nullptr,
              .damaged = frame.follows_loss && !config_.bytes.empty(),
              .time = frame.time,
              .discontinuity = std::exchange(discontinuity_, false)};
    if (changes) config_.bytes = contents_.config;
    if (changes || frame.follows_loss) UpdateNotes();
    return absl::OkStatus();
  }

  absl::Status Refuse(const FrameFinder::Frame& frame,
                      const absl::Status& cause) {
    frames_.Reject();
    contents_.unit_ends.clear();
    contents_.config = config_.bytes;
    if (refusals_in_a_row_++ == 0) {
      refusal_ =
          At(absl::StrCat(name_, " frame at byte ", frame.offset_bytes), cause);
    }
    return refusals_in_a_row_ < kMaxRefusalsInARow ? absl::OkStatus()
                                                   : refusal_;
  }

  absl::StatusOr<std::optional<Packet>> End() {
    UpdateNotes();
    if (!config_.bytes.empty()) return std::nullopt;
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
    if (std::string warning = frames_.Warning(); !warning.empty()) {
      notes_.warnings.push_back(std::move(warning));
    }
  }

  const char* name_;
  std::unique_ptr<FrameSyntax> syntax_;
  std::unique_ptr<PacketSource> pieces_;
  FrameFinder frames_;
  StreamNotes& notes_;

  CodecConfig config_ = InBandConfig();
  FrameContents contents_;
  size_t next_unit_ = 0;
  Packet marks_;                // All but the bytes of the next packet.
  bool discontinuity_ = false;  // Waits for a frame that is not refused.

  uint64_t unconfigured_frames_ = 0;
  int refusals_in_a_row_ = 0;
  absl::Status refusal_;  // The first of those.
};

}  // namespace

std::unique_ptr<TrackReader> MakeUnitReader(
    Framing framing, std::unique_ptr<PacketSource> pieces, StreamNotes& notes) {
  return std::make_unique<UnitReader>(framing, std::move(pieces), notes);
}

}  // namespace loudmill::transport
