#ifndef CONTAINER_DEMUXER_H_
#define CONTAINER_DEMUXER_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/cue.h"
#include "audio/notes.h"
#include "audio/timeline.h"
#include "codec/packet.h"

namespace loudmill {

// A time in a track's own clock, which need not be the decoder's sample rate.
struct MediaTime {
  uint64_t ticks = 0;
  uint32_t ticks_per_second = 1;

  // To the nearest frame.
  uint64_t ToFrames(uint32_t sample_rate_hz) const {
    return static_cast<uint64_t>(
        (static_cast<__uint128_t>(ticks) * sample_rate_hz +
         ticks_per_second / 2) /
        ticks_per_second);
  }
  double seconds() const {
    return static_cast<double>(ticks) / ticks_per_second;
  }
};

// A stretch of the decoder's output that belongs to the presentation.
struct Edit {
  MediaTime start = {};
  std::optional<MediaTime> duration = {};  // Absent: to the end.
  MediaTime gap_before = {};  // Time without audio since the edit before.
};

struct AudioTrack {
  uint32_t id = 0;  // The container's own number for it.
  // An error, such as UNIMPLEMENTED for an encrypted track, leaves the track
  // listed but unreadable.
  absl::StatusOr<CodecConfig> config;
  std::string language = {};               // ISO 639; empty if not stated.
  std::vector<Edit> edits = {};            // In media order; none: all of it.
  std::optional<MediaTime> duration = {};  // Of the media, before edits.
  // The timecode and wall clock that the file states for its presentation.
  Timeline timeline = {};
  // Why its channels are no loudspeaker feeds, as with ADM objects. The track
  // can then be read only by a user who says what they are.
  absl::Status unless_named = {};
  // Its channels of unknown position are no part of the mix, as narration and
  // sync signals are not.
  bool unplaced_are_aside = false;
};

// A channel of a multiplex.
struct Service {
  uint32_t number = 0;
  std::string name = {};
  std::string provider = {};
  std::string channel = {};         // ATSC's virtual channel: "7.1".
  std::vector<size_t> tracks = {};  // Indices into Demuxer::tracks().
};

// What a container says between the packets of a track.
struct TrackEvents {
  std::vector<Cue> cues = {};
  std::optional<WallTime> wall_time = {};  // Of the start of the packet.
  // So much is known to be missing before the packet, or at the end.
  double missing_seconds = 0;
};

// The packets of one track.
class TrackReader : public PacketSource {
 public:
  // Before the first Next(): moves to a packet at or before `time` from which a
  // new decoder is exact by `time`, and returns that packet's time. A container
  // without an index stays at the start.
  virtual absl::StatusOr<MediaTime> SeekBefore(MediaTime /*time*/) {
    return MediaTime{};
  }

  // Those that came with the latest Next(), even one that gave no packet.
  virtual TrackEvents TakeEvents() { return {}; }
};

// A file seen as audio tracks. The ByteSource that it was made with must
// outlive it, and it must outlive its readers.
class Demuxer {
 public:
  virtual ~Demuxer() = default;

  // As JSON has it: "mp4", "wav".
  virtual std::string container_name() const = 0;

  // Never empty. Other kinds of track are left out.
  virtual const std::vector<AudioTrack>& tracks() const = 0;

  // Empty unless the file is a multiplex.
  virtual std::vector<Service> services() const { return {}; }

  // A multiplex may bring further tracks and services at any time. This reads
  // on a little, to the end of the input at most, and adds those that it meets.
  // It returns how far it has looked, in seconds; nothing if all is known. Call
  // it only while no reader is open.
  virtual absl::StatusOr<std::optional<double>> LookFurther() {
    return std::nullopt;
  }

  // Readers are independent: several may be open, on one track or on many.
  virtual absl::StatusOr<std::unique_ptr<TrackReader>> OpenTrack(
      size_t index) = 0;

  // Whether readers follow a playlist that has no end yet.
  virtual bool is_live() const { return false; }

  // What is known of a track so far; reading it may add warnings.
  virtual StreamNotes notes(size_t index) const = 0;
};

}  // namespace loudmill

#endif  // CONTAINER_DEMUXER_H_
