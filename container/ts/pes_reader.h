// One track's PES packets out of a multiplex, with what their clock means, and
// the cues of its service.

#ifndef CONTAINER_TS_PES_READER_H_
#define CONTAINER_TS_PES_READER_H_

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "audio/byte_source.h"
#include "audio/cue.h"
#include "codec/packet.h"
#include "container/ts/multiplex.h"
#include "container/ts/packet.h"

namespace loudmill::ts {

// Faults that a reader survived: the first of each kind.
enum class Trouble {
  kLoss,
  kSplice,
  kCue,
  kStray,
  kLate,
  kEarlyEnd,
  kNewTrack
};
using Troubles = std::map<Trouble, std::string>;

class PesReader {
 public:
  struct Payload {
    std::vector<uint8_t> buffer;
    Packet packet;  // Its bytes lie in `buffer`. Times do not wrap.
    Coding coding = Coding::kUnknown;
  };

  // `track` is number `index` of the `listed_count` that the stream at `start`
  // is known to have. `source` and `troubles` must outlive this.
  PesReader(ByteSource& source, uint64_t start, size_t index,
            const MultiplexTrack& track, size_t listed_count,
            Troubles& troubles);

  // The coming one, until it is taken; null at the end, or after an error.
  const Payload* Peek();
  Payload Take();
  const absl::Status& status() const { return status_; }
  // At the end: whether audio is lost there.
  bool ends_in_loss() const { return ends_in_loss_; }

  // The cues that were sent before that byte, on the 33-bit clock.
  std::vector<Cue> TakeCuesBefore(uint64_t offset);
  // Of a timestamp near the latest; once for each time that the stream sends.
  std::optional<WallTime> TakeWallTime(int64_t pts);

  uint64_t offset() const { return scanner_.offset(); }

 private:
  struct SentCue {
    uint64_t offset;
    Cue cue;
  };

  const MultiplexTrack& track() const;
  void ReadPacket();
  void End();
  void TakeCue(TsPacket packet);
  void TakeAudio(TsPacket packet);
  // False for a packet that was sent twice.
  bool CheckCounter(TsPacket packet);
  void Lose();
  void Flush();
  void Time(int64_t pts, Packet& packet);
  void NoteLateStart(int64_t pts);
  void Warn(Trouble trouble, absl::string_view text);

  PacketScanner scanner_;
  Multiplex multiplex_;
  size_t index_;
  MultiplexTrack listed_;  // Serves until the tables have come.
  size_t listed_count_;
  Troubles& troubles_;
  absl::Status status_;
  bool has_ended_ = false;
  bool ends_in_loss_ = false;

  uint16_t pid_;
  std::optional<int> counter_;
  std::vector<uint8_t> latest_payload_;
  uint64_t scrambled_in_a_row_ = 0;
  bool has_audio_ = false;

  bool is_in_pes_ = false;
  bool has_header_ = false;  // `building_` starts with one.
  size_t stated_bytes_ = 0;
  Payload building_;
  std::deque<Payload> ready_;
  Coding stated_coding_;
  Coding coding_;
  bool is_aligned_ = true;
  bool follows_loss_ = false;

  // As they were at the latest timestamp.
  std::optional<int64_t> pts_;
  bool was_near_clock_ = false;
  int64_t clock_run_ticks_ = 0;
  uint64_t signalled_jumps_ = 0;
  uint64_t restart_count_ = 0;
  // Seconds of audio since then.
  double since_signal_ = HUGE_VAL;
  double since_loss_ = HUGE_VAL;
  bool counter_restarted_ = false;

  std::map<uint16_t, SectionAssembler> cue_sections_;
  std::deque<SentCue> cues_;
  std::optional<int64_t> wall_mark_pcr_;  // Of the latest that was taken.
};

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_PES_READER_H_
