#include "container/transport/demuxer.h"

#include <array>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/transport/adts.h"
#include "container/transport/frame_finder.h"
#include "container/transport/id3.h"
#include "container/transport/loas.h"

namespace loudmill::transport {
namespace {

constexpr int kFramesToRecognize = 3;

// A read waits until it is full, which must not hold up a live stream.
constexpr size_t kStreamPieceBytes = 1 << 10;
constexpr size_t kFilePieceBytes = 64 << 10;

absl::StatusOr<bool> FramesStartAt(ByteSource& source, uint64_t offset,
                                   FrameLength frame_length) {
  for (int i = 0; i < kFramesToRecognize; ++i) {
    std::array<uint8_t, kTagHeadBytes> head = {};
    ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, head));
    if (i > 0 && (count == 0 || TagBytes(head) != 0)) {
      // One sync word is chance, unless its frame ends with the input.
      return i > 1 || count != 0 || source.size() == offset;
    }
    const size_t length = frame_length(std::span(head).first(count));
    if (length == 0) return false;
    offset += length;
  }
  return true;
}

class FramedDemuxer final : public Demuxer {
 public:
  FramedDemuxer(ByteSource& source, uint64_t start, Framing framing)
      : source_(source), start_(start), framing_(framing) {
    Pieces pieces(*this);
    notes_.resize(CountProgrammes(framing, pieces));
    for (uint32_t id = 1; id <= notes_.size(); ++id)
      tracks_.push_back({.id = id, .config = InBandConfig()});
  }

  std::string container_name() const override {
    return framing_ == Framing::kAdts ? "adts" : "loas";
  }
  const std::vector<AudioTrack>& tracks() const override { return tracks_; }
  StreamNotes notes(size_t index) const override { return notes_[index]; }
  absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) override {
    if (index >= tracks_.size())
      return absl::InvalidArgumentError(
          absl::StrCat("there are only ", tracks_.size(), " programmes"));
    ++reader_count_;
    return MakeUnitReader(
        framing_, std::make_unique<Pieces>(*this), notes_[index],
        tracks_.size() > 1 ? std::optional(index) : std::nullopt);
  }

 private:
  class Pieces final : public PacketSource {
   public:
    explicit Pieces(FramedDemuxer& demuxer)
        : demuxer_(demuxer), offset_(demuxer.start_) {}

    absl::StatusOr<std::optional<Packet>> Next() override {
      ByteSource& source = demuxer_.source_;
      if (demuxer_.reader_count_ == 1 && demuxer_.tracks_.size() == 1)
        source.ReleaseBefore(offset_);
      buffer_.resize(source.size() ? kFilePieceBytes : kStreamPieceBytes);
      ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset_, buffer_));
      if (count == 0) return std::nullopt;
      offset_ += count;
      return Packet{std::span(buffer_).first(count), offset_ - count};
    }

   private:
    FramedDemuxer& demuxer_;
    uint64_t offset_;
    std::vector<uint8_t> buffer_;
  };

  ByteSource& source_;
  uint64_t start_;
  Framing framing_;
  std::vector<AudioTrack> tracks_;
  std::vector<StreamNotes> notes_;
  size_t reader_count_ = 0;  // Only a sole reader may release what it has read.
};

}  // namespace

absl::StatusOr<std::optional<Framing>> FramingAt(ByteSource& source,
                                                 uint64_t start) {
  ASSIGN_OR_RETURN(const bool is_loas,
                   FramesStartAt(source, start, LoasFrameLength));
  if (is_loas) return Framing::kLoas;
  ASSIGN_OR_RETURN(const bool is_adts,
                   FramesStartAt(source, start, AdtsFrameLength));
  if (is_adts) return Framing::kAdts;
  ASSIGN_OR_RETURN(const bool is_protected,
                   FramesStartAt(source, start, ProtectedLoasFrameLength));
  if (is_protected) return Framing::kProtectedLoas;
  return std::nullopt;
}

std::unique_ptr<Demuxer> OpenFramed(ByteSource& source, uint64_t start,
                                    Framing framing) {
  return std::make_unique<FramedDemuxer>(source, start, framing);
}

}  // namespace loudmill::transport
