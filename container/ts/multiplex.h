// What the tables and clocks of a transport stream have said so far. Two that
// are shown the same packets number their tracks alike.

#ifndef CONTAINER_TS_MULTIPLEX_H_
#define CONTAINER_TS_MULTIPLEX_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "container/demuxer.h"
#include "container/ts/packet.h"
#include "container/ts/tables.h"

namespace loudmill::ts {

// The clock that one PID carries.
struct ProgrammeClock {
  struct WallMark {
    absl::Time time;
    int64_t pcr;
  };

  std::optional<int64_t> first_pcr;
  std::optional<int64_t> pcr;
  int64_t run_ticks = 0;  // How long it has run, without its jumps.
  uint64_t signalled_jumps = 0;
  std::optional<WallMark> wall_mark;  // The latest since it last jumped.
  std::optional<absl::Time> first_wall_time;  // At `first_pcr`.
};

// One programme's audio, which stays one track when its PID or coding changes.
struct MultiplexTrack {
  AudioStream first;
  bool is_in_first_map = false;
  // As they are now.
  AudioStream stream;
  uint16_t service = 0;
  bool is_on_air = true;
};

class Multiplex {
 public:
  Multiplex();

  // Most packets are pictures, on the clock's PID but without the clock.
  bool Ignores(TsPacket packet) const {
    const uint8_t roles = roles_[packet.pid()];
    return roles == 0 || (roles == kClock && !packet.has_adaptation());
  }
  void Take(TsPacket packet) {
    if (!Ignores(packet)) Study(packet);
  }

  // In the order in which they appeared.
  const std::vector<MultiplexTrack>& tracks() const { return tracks_; }
  std::vector<Service> services() const;

  // Null until the tables have named one.
  const ProgrammeClock* ClockOf(uint16_t service) const;
  bool carries_cues(uint16_t pid) const { return (roles_[pid] & kCues) != 0; }
  bool CarriesCuesOf(uint16_t service, uint16_t pid) const;
  std::optional<int64_t> FirstPts(uint16_t pid) const;
  // Of the track's first audio.
  std::optional<WallTime> StartOf(const MultiplexTrack& track) const;
  int utc_offset_seconds() const { return utc_offset_seconds_.value_or(0); }

  // How long the stream has run.
  double seconds() const { return SecondsOf(run_ticks_); }
  // How often the PAT's counter has gone back to 0, as a new file's does.
  uint64_t restart_count() const { return restart_count_; }
  bool has_map() const { return has_map_; }
  // Each service has been described, and each stream's kind is known.
  bool is_mapped() const;
  bool has_names() const { return !names_.empty(); }
  // The time, and its zone if that may follow.
  bool has_local_time() const { return has_local_time_; }

 private:
  enum Role : uint8_t {
    kUnseen = 1,  // No unit of it has started yet.
    kTables = 2,
    kClock = 4,
    kCandidate = 8,
    kCues = 16,
  };

  struct Programme {
    uint16_t map_pid = 0;
    bool is_listed = true;  // In the latest PAT.
    uint64_t map_count = 0;
    ProgrammeMap map = {};
    std::set<size_t> tracks = {};
  };

  void Study(TsPacket packet);
  void TakeClock(TsPacket packet);
  void TakeSection(uint16_t pid, Bytes section);
  void TakePat(const ProgrammeAssociation& association);
  void TakePmt(ProgrammeMap map);
  void TakeTime(absl::Time time);
  void MarkTime(ProgrammeClock& clock, absl::Time time);
  void Identify(TsPacket packet);
  // Finds a track for each stream of `programme`.
  void AssignTracks(Programme& programme);

  std::array<uint8_t, kPidCount> roles_ = {};
  std::map<uint16_t, SectionAssembler> assemblers_;
  // The CRC of the latest section, by PID, table, extension and number.
  std::map<uint64_t, uint32_t> crcs_;
  std::map<uint16_t, Programme> programmes_;
  std::map<uint32_t, Service> names_;
  std::map<uint16_t, Coding> identified_;  // By PID.
  std::vector<MultiplexTrack> tracks_;
  std::map<uint16_t, ProgrammeClock> clocks_;
  std::map<uint16_t, int64_t> first_pts_;
  int64_t run_ticks_ = 0;
  std::optional<absl::Time> early_time_;  // Sent before any clock ran.
  std::optional<int> utc_offset_seconds_;
  int pat_counter_ = -1;
  uint64_t restart_count_ = 0;
  bool has_map_ = false;
  bool has_local_time_ = false;
};

}  // namespace loudmill::ts

#endif  // CONTAINER_TS_MULTIPLEX_H_
