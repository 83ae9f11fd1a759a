// Holds a decoder's output against its packets' timestamps, so that a gap stays
// a gap. docs/formats.md says what counts as one.

#ifndef MEDIA_READ_CLOCKED_SOURCE_H_
#define MEDIA_READ_CLOCKED_SOURCE_H_

#include <cmath>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "audio/block.h"
#include "audio/block_copy.h"
#include "codec/decoder.h"
#include "codec/packet.h"
#include "container/demuxer.h"
#include "media/read/gap_filler.h"

namespace loudmill {

// What the container says of the place of a block's first frame.
struct Stamp {
  double clock_seconds = 0;
  bool follows_loss = false;
  bool discontinuity = false;
};

// Passes packets on to a decoder, and keeps what they say of time.
class StampedPackets final : public PacketSource {
 public:
  explicit StampedPackets(TrackReader& packets) : packets_(packets) {}

  absl::StatusOr<std::optional<Packet>> Next() override;

  // Of the latest packet, once. Flags wait for a packet that has a time.
  std::optional<Stamp> TakeStamp();
  std::optional<Stamp> first_stamp() const { return first_; }
  // Those of all the packets since the last call.
  TrackEvents TakeEvents() { return std::exchange(events_, {}); }
  uint64_t bytes() const { return bytes_; }

 private:
  void NoteEvents(const std::optional<Packet>& packet);

  TrackReader& packets_;
  TrackEvents events_;
  std::optional<Stamp> first_;
  Stamp latest_;
  bool has_stamp_ = false;
  uint64_t bytes_ = 0;
};

class ClockedSource final : public BlockSource {
 public:
  // `decoder` reads `packets`, the first of which is at `start_seconds` of the
  // media.
  ClockedSource(Decoder& decoder, StampedPackets& packets,
                double start_seconds = 0)
      : decoder_(decoder),
        packets_(packets),
        start_seconds_(start_seconds),
        seconds_(start_seconds) {}

  absl::StatusOr<AudioBlock> Next() override;

  // Takes media time to the container's clock, at the latest block.
  std::optional<double> clock_offset_seconds() const { return offset_; }
  // Whether the latest block stands in for missing time.
  bool is_in_gap() const { return is_in_gap_; }

  // What has come up to the latest block, once. Places are in media time.
  struct WallMark {
    double seconds;
    WallTime time;
  };
  std::vector<PlacedCue> TakeCues() { return std::exchange(cues_, {}); }
  std::optional<WallMark> TakeWallMark() {
    return std::exchange(wall_mark_, std::nullopt);
  }

 private:
  struct Item {
    AudioBlock block;
    std::optional<Stamp> stamp = {};
    TrackEvents events = {};
  };
  // A copy, made to look past the block.
  struct HeldItem : Item {
    explicit HeldItem(const Item& item) : Item(item), copy(item.block) {
      block = copy.view();
    }
    BlockCopy copy;
  };
  // What the timestamps that follow say of a step in the clock.
  struct Step {
    double seconds = 0;  // As much of it as all of them bear out.
    double jitter_seconds = 0;
    int witnesses = 0;
    int rises = 0;
    bool follows_loss = false;
    bool is_cut_short = false;
  };

  Item Pull();
  void Hold(const Item& item);
  void LookAhead();
  absl::StatusOr<AudioBlock> End();
  // Takes the stamp and the events of the coming block, and opens the gap
  // before it.
  absl::Status Admit(Item& item);
  absl::Status OpenGap(double seconds, const AudioFormat& format);
  // `events` are of the block that starts at `seconds`.
  void Place(TrackEvents events, double seconds);
  // Takes its stamp; false if that needs Settle().
  bool Follow(Item& item);
  absl::Status Settle(Item& item);
  Step Weigh(double drift_seconds) const;
  bool IsGap(const Step& step) const;
  double LeastGapSeconds() const;
  void Jump(double offset_seconds);
  AudioBlock Pass(AudioBlock block);

  Decoder& decoder_;
  StampedPackets& packets_;
  double start_seconds_;
  double seconds_;  // The media time of the coming block.
  bool has_started_ = false;
  uint64_t followed_stamps_ = 0;
  bool has_ended_ = false;
  absl::Status end_;  // An error waits for the blocks before it.

  std::deque<std::unique_ptr<HeldItem>> held_;
  std::unique_ptr<HeldItem> given_;  // Behind the latest block.

  std::optional<double> offset_;
  std::optional<double> earlier_offset_;  // Before the latest jump.
  double frame_seconds_ = 0;              // Of the longest block.
  double jitter_seconds_ = 0;
  double loss_seconds_ = -HUGE_VAL;  // When the container last told of loss.

  GapFiller gap_;
  bool is_in_gap_ = false;
  bool is_lead_in_ = false;  // What `gap_` fills.
  std::vector<PlacedCue> cues_;
  std::optional<WallMark> wall_mark_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_CLOCKED_SOURCE_H_
