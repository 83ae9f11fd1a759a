#ifndef CONTAINER_TRANSPORT_FRAME_FINDER_H_
#define CONTAINER_TRANSPORT_FRAME_FINDER_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/packet.h"

namespace loudmill::transport {

// The length of the frame that `head` starts; 0 if it starts none. It is given
// kSyncHeadBytes, or fewer at the end.
using FrameLength = size_t (*)(std::span<const uint8_t> head);
inline constexpr size_t kSyncHeadBytes = 7;

// Cuts a run of bytes into frames that start with a sync word, steps over tags,
// and finds the frames again after damage.
class FrameFinder {
 public:
  struct Frame {
    std::span<const uint8_t> bytes;
    uint64_t offset_bytes = 0;
    bool follows_loss = false;
    // Those of a piece go to the first frame that starts in it.
    std::optional<PacketTime> time = {};
    bool discontinuity = false;
  };

  // `pieces` may be cut anywhere.
  FrameFinder(PacketSource& pieces, FrameLength frame_length)
      : pieces_(pieces), frame_length_(frame_length) {}

  // Valid until the next call of either of these two.
  absl::StatusOr<std::optional<Frame>> Next();
  // The start of the frame directly after `frame`, which is the latest and is
  // kept valid. Empty if something else or nothing follows.
  absl::StatusOr<std::span<const uint8_t>> PeekFollowing(Frame& frame);

  // Counts the latest frame as lost.
  void Reject();

  // Empty unless bytes were lost.
  std::string Warning() const;
  // At the end: whether more was lost after the last frame than a cut leaves.
  bool ends_in_loss() const { return ends_in_loss_; }

 private:
  struct PieceStart {
    uint64_t position;  // Among all the bytes.
    std::optional<PacketTime> time;
    bool discontinuity;
    bool follows_loss;
    uint64_t offset_bytes;
  };

  // Takes the pieces that start at or before `position_` into `reached_`.
  void ReachPieces();
  // The next `count` bytes, or fewer at the end.
  absl::StatusOr<std::span<const uint8_t>> Peek(size_t count);
  absl::Status Skip(uint64_t count);
  absl::StatusOr<bool> IsChain(size_t start, int count);
  absl::StatusOr<bool> IsConfirmed(size_t length);
  // The bytes up to a loss within the next `count`; 0 if there is none.
  size_t BytesBeforeLoss(size_t count) const;
  void NoteLoss(size_t count);
  uint64_t offset();

  PacketSource& pieces_;
  FrameLength frame_length_;
  std::vector<uint8_t> buffer_;
  size_t position_ = 0;
  bool has_ended_ = false;
  uint64_t dropped_bytes_ = 0;  // Before `buffer_`.
  std::deque<PieceStart> piece_starts_;
  PieceStart reached_ = {};

  size_t latest_length_ = 0;  // That frame is still at `position_`.
  bool is_in_sync_ = false;
  uint64_t unframed_bytes_ = 0;  // Since the latest frame.
  bool ends_in_loss_ = false;
  bool has_started_ = false;
  bool has_loss_ = false;  // Since the latest frame.
  uint64_t lost_bytes_ = 0;
  uint64_t first_loss_offset_ = 0;
};

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_FRAME_FINDER_H_
