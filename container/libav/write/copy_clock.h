#ifndef CONTAINER_LIBAV_WRITE_COPY_CLOCK_H_
#define CONTAINER_LIBAV_WRITE_COPY_CLOCK_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/status/status.h"
#include "audio/timeline.h"
#include "container/libav/input.h"

namespace loudmill::libav {

// The times of the tracks that are copied. The new audio runs on where the
// clock of a broadcast jumps, as at a splice, so they must leave out the same.
// A gap is no jump: the new audio has silence there.
class CopyClock {
 public:
  // Reads as much of the track that is replaced as it takes to know its times.
  // `input` is of no further use. `timeline` is that of the track as it was
  // decoded, which tells jumps from gaps; null if the clock cannot jump.
  absl::Status Survey(Input& input, int stream_index, const Timeline* timeline);

  // Of that track's first packet, in its time base.
  std::optional<int64_t> first_pts() const { return first_pts_; }

  // Gives a packet of another track the times that it lacks, and closes jumps.
  void Mend(const AVStream& stream, AVPacket& packet);

  bool has_closed_jump() const { return has_closed_jump_; }

 private:
  // In the 90 kHz clock that all the tracks of such a file share.
  struct Jump {
    int64_t from;
    int64_t ticks;
  };
  struct Track {
    std::optional<int64_t> next_dts;  // As the file would state it.
    int64_t shift = 0;
    size_t next_jump = 0;
  };

  void Close(Jump jump, Track& track);

  bool may_jump_ = false;
  std::optional<int64_t> first_pts_;
  std::vector<Jump> audio_jumps_;
  std::vector<Track> tracks_;  // By stream index.
  int64_t latest_shift_ = 0;
  bool has_closed_jump_ = false;
};

}  // namespace loudmill::libav

#endif  // CONTAINER_LIBAV_WRITE_COPY_CLOCK_H_
