#include "container/transport/frame_finder.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/status.h"
#include "container/transport/id3.h"

namespace loudmill::transport {
namespace {

// The most that ADTS and LOAS can count.
constexpr uint64_t kMostFrameBytes = 8194;
// More zeros between two frames are a hole.
constexpr uint64_t kMostStuffingBytes = 2048;

}  // namespace

absl::StatusOr<std::optional<FrameFinder::Frame>> FrameFinder::Next() {
  position_ += std::exchange(latest_length_, 0);
  while (true) {
    ASSIGN_OR_RETURN(std::span<const uint8_t> head, Peek(kTagHeadBytes));
    if (head.empty()) {
      ends_in_loss_ = unframed_bytes_ > kMostFrameBytes || ends_in_loss_;
      // And it ends anywhere.
      if (!ends_in_loss_)
        lost_bytes_ -= std::min(lost_bytes_, std::exchange(unframed_bytes_, 0));
      return std::nullopt;
    }
    const uint64_t tag_bytes = is_in_sync_ ? TagBytes(head) : 0;
    if (tag_bytes != 0) {
      RETURN_IF_ERROR(Skip(tag_bytes));
      continue;
    }
    const bool is_stuffing =
        is_in_sync_ && head[0] == 0 && unframed_bytes_ < kMostStuffingBytes;
    const size_t length = frame_length_(head);
    ASSIGN_OR_RETURN(const bool is_frame, IsConfirmed(length));
    if (const size_t stump = is_frame ? BytesBeforeLoss(length) : 0) {
      NoteLoss(stump);
      position_ += stump;
      continue;
    }
    if (is_frame) {
      latest_length_ = length;
      is_in_sync_ = true;
      unframed_bytes_ = 0;
      // A capture starts anywhere, which breaks nothing.
      if (!has_started_ && lost_bytes_ <= kMostFrameBytes) lost_bytes_ = 0;
      ReachPieces();
      const PieceStart piece = std::exchange(
          reached_,
          {reached_.position, {}, false, false, reached_.offset_bytes});
      const bool follows_loss =
          (std::exchange(has_loss_, false) || piece.follows_loss) &&
          (has_started_ || lost_bytes_ != 0);
      has_started_ = true;
      return Frame{std::span(buffer_).subspan(position_, length), offset(),
                   follows_loss, piece.time, piece.discontinuity};
    }
    if (!is_stuffing) {
      is_in_sync_ = false;
      NoteLoss(1);
    }
    ++position_;
    ++unframed_bytes_;
  }
}

absl::StatusOr<std::span<const uint8_t>> FrameFinder::PeekFollowing(
    Frame& frame) {
  ASSIGN_OR_RETURN(const std::span<const uint8_t> bytes,
                   Peek(latest_length_ + kSyncHeadBytes));
  frame.bytes = bytes.first(latest_length_);
  const std::span<const uint8_t> head = bytes.subspan(latest_length_);
  return frame_length_(head) != 0 ? head : head.first(0);
}

void FrameFinder::Reject() { NoteLoss(latest_length_); }

std::string FrameFinder::Warning() const {
  if (lost_bytes_ == 0) return {};
  return absl::StrCat(lost_bytes_, " bytes, the first at byte ",
                      first_loss_offset_,
                      ", are not part of a sound frame and were skipped");
}

absl::StatusOr<std::span<const uint8_t>> FrameFinder::Peek(size_t count) {
  while (buffer_.size() - position_ < count && !has_ended_) {
    ASSIGN_OR_RETURN(const std::optional<Packet> piece, pieces_.Next());
    has_ended_ = !piece;
    if (!piece) break;
    ReachPieces();
    if (!piece->bytes.empty() || piece->discontinuity || piece->damaged) {
      piece_starts_.push_back({dropped_bytes_ + buffer_.size(), piece->time,
                               piece->discontinuity, piece->damaged,
                               piece->offset_bytes});
    }
    dropped_bytes_ += position_;
    buffer_.erase(buffer_.begin(),
                  buffer_.begin() + static_cast<ptrdiff_t>(position_));
    position_ = 0;
    buffer_.insert(buffer_.end(), piece->bytes.begin(), piece->bytes.end());
    ends_in_loss_ = piece->damaged && piece->bytes.empty();
  }
  return std::span(buffer_).subspan(
      position_, std::min(count, buffer_.size() - position_));
}

void FrameFinder::ReachPieces() {
  while (!piece_starts_.empty() &&
         piece_starts_.front().position <= dropped_bytes_ + position_) {
    const PieceStart earlier = std::exchange(reached_, piece_starts_.front());
    reached_.discontinuity |= earlier.discontinuity;
    reached_.follows_loss |= earlier.follows_loss;
    piece_starts_.pop_front();
  }
}

absl::Status FrameFinder::Skip(uint64_t count) {
  while (count > 0) {
    ASSIGN_OR_RETURN(const std::span<const uint8_t> bytes,
                     Peek(std::min<uint64_t>(count, 4096)));
    if (bytes.empty()) break;
    position_ += bytes.size();
    count -= bytes.size();
  }
  return absl::OkStatus();
}

// Whether the frame at `start` is followed, where the lengths say, by `count`
// more, or by a tag or the end.
absl::StatusOr<bool> FrameFinder::IsChain(size_t start, int count) {
  for (int i = 0; i <= count; ++i) {
    ASSIGN_OR_RETURN(const std::span<const uint8_t> bytes,
                     Peek(start + kTagHeadBytes));
    if (bytes.size() < start) return i > 1;
    const std::span<const uint8_t> head = bytes.subspan(start);
    if (i > 0 && (head.empty() || TagBytes(head) != 0)) break;
    const size_t length = frame_length_(head);
    if (length == 0) return false;
    start += length;
  }
  return true;
}

absl::StatusOr<bool> FrameFinder::IsConfirmed(size_t length) {
  if (length == 0) return false;
  // A sync word is short, and occurs by chance.
  ASSIGN_OR_RETURN(const bool is_followed, IsChain(0, is_in_sync_ ? 1 : 2));
  if (is_followed || !is_in_sync_) return is_followed;
  // Either what follows is broken, or this length is and would swallow frames.
  for (size_t start = 1; start < length; ++start) {
    ASSIGN_OR_RETURN(const bool swallows, IsChain(start, 2));
    if (swallows) return false;
  }
  ASSIGN_OR_RETURN(const std::span<const uint8_t> bytes, Peek(length));
  return bytes.size() == length;
}

size_t FrameFinder::BytesBeforeLoss(size_t count) const {
  const uint64_t start = dropped_bytes_ + position_;
  for (const PieceStart& piece : piece_starts_) {
    if (piece.position >= start + count) break;
    if (piece.follows_loss && piece.position > start)
      return piece.position - start;
  }
  return 0;
}

void FrameFinder::NoteLoss(size_t count) {
  if (lost_bytes_ == 0) first_loss_offset_ = offset();
  lost_bytes_ += count;
  has_loss_ = true;
}

uint64_t FrameFinder::offset() {
  ReachPieces();
  return reached_.offset_bytes +
         (dropped_bytes_ + position_ - reached_.position);
}

}  // namespace loudmill::transport
