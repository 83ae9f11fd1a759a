#include "container/ts/multiplex.h"

#include <algorithm>
#include <utility>

#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "container/ts/frames.h"

namespace loudmill::ts {
namespace {

constexpr uint16_t kPatPid = 0x00;
constexpr uint16_t kSdtPid = 0x11;
constexpr uint16_t kTdtPid = 0x14;
constexpr uint16_t kPsipPid = 0x1ffb;

// A stream can bring new tables without end.
constexpr size_t kMostServices = 1024;
constexpr size_t kMostCrcs = 4096;

// The standard asks for a PCR every 0.1 s, which files seldom keep.
constexpr int64_t kLongestPcrStepTicks = int64_t{2} * kTicksPerSecond;
// DVB sends the time every 30 s at least.
constexpr int64_t kLongestWaitTicks = int64_t{60} * kTicksPerSecond;

}  // namespace

Multiplex::Multiplex() {
  roles_.fill(kUnseen);
  for (const uint16_t pid : {kPatPid, kSdtPid, kTdtPid, kPsipPid}) {
    roles_[pid] = kTables;
  }
  roles_.back() = 0;  // Null packets.
}

void Multiplex::Study(TsPacket packet) {
  if (packet.has_error()) return;
  const uint16_t pid = packet.pid();
  const uint8_t roles = roles_[pid];
  if ((roles & kClock) != 0) TakeClock(packet);
  if (packet.is_scrambled() || !packet.has_payload()) return;
  if ((roles & kUnseen) != 0 && packet.starts_unit()) {
    roles_[pid] &= ~kUnseen;
    const std::optional<Pes> pes = ParsePes(packet.payload());
    if (pes && pes->pts) first_pts_[pid] = *pes->pts;
  }
  if ((roles & kCandidate) != 0 && packet.starts_unit()) Identify(packet);
  if ((roles & kTables) == 0) return;
  if (pid == kPatPid) {
    const int earlier = std::exchange(pat_counter_, packet.counter());
    if (pat_counter_ == 0 && earlier >= 0) ++restart_count_;
  }
  assemblers_[pid].Add(packet.payload(), packet.starts_unit(),
                       [&](Bytes section) { TakeSection(pid, section); });
}

void Multiplex::TakeClock(TsPacket packet) {
  const std::optional<int64_t> pcr = packet.pcr();
  if (!pcr && !packet.is_discontinuity()) return;
  ProgrammeClock& clock = clocks_[packet.pid()];
  if (packet.is_discontinuity()) ++clock.signalled_jumps;
  if (!pcr) return;
  const int64_t step = TicksBetween(clock.pcr.value_or(*pcr), *pcr);
  if (step >= 0 && step <= kLongestPcrStepTicks) {
    clock.run_ticks += step;
    run_ticks_ = std::max(run_ticks_, clock.run_ticks);
  } else {
    clock.wall_mark.reset();
  }
  clock.pcr = pcr;
  if (clock.first_pcr) return;
  clock.first_pcr = pcr;
  if (early_time_ && run_ticks_ < kTicksPerSecond)
    MarkTime(clock, *early_time_);
}

void Multiplex::TakeSection(uint16_t pid, Bytes section) {
  if (pid == kTdtPid || pid == kPsipPid) {
    if (const std::optional<WallTime> time = ParseTime(section)) {
      if (time->utc_offset_seconds)
        utc_offset_seconds_ = time->utc_offset_seconds;
      has_local_time_ |= pid == kPsipPid || time->utc_offset_seconds;
      return TakeTime(time->time);
    }
  }
  if (section.size() < 8) return;
  // By content, since a splice may change a table but not its version.
  const uint64_t key = uint64_t{pid} << 32 | uint64_t{section[0]} << 24 |
                       section[3] << 16 | section[4] << 8 | section[6];
  const uint32_t crc = BitReader(section.last(kCrcBytes)).Read(32);
  if (const auto seen = crcs_.find(key);
      (seen != crcs_.end() && seen->second == crc) ||
      SectionCrc(section) != 0) {
    return;
  }
  if (pid == kPatPid || crcs_.size() == kMostCrcs) crcs_.clear();
  crcs_[key] = crc;
  if (pid == kPatPid) {
    if (const auto association = ParsePat(section)) TakePat(*association);
  } else if (std::optional<ProgrammeMap> map = ParsePmt(section)) {
    TakePmt(*std::move(map));
  } else {
    for (Service& service : ParseServiceNames(section)) {
      if (names_.size() < kMostServices)
        names_.emplace(service.number, service);
    }
  }
}

void Multiplex::TakePat(const ProgrammeAssociation& association) {
  for (auto& [number, programme] : programmes_) {
    programme.is_listed &= !association.is_whole;
  }
  for (const auto& [number, pid] : association.programmes) {
    if (programmes_.size() == kMostServices && !programmes_.contains(number)) {
      continue;
    }
    programmes_[number].map_pid = pid;
    programmes_[number].is_listed = true;
    roles_[pid] |= kTables;
  }
}

void Multiplex::TakePmt(ProgrammeMap map) {
  const auto found = programmes_.find(map.number);
  if (found == programmes_.end() || !found->second.is_listed) return;
  Programme& programme = found->second;
  has_map_ = true;
  ++programme.map_count;
  programme.map = std::move(map);
  if (programme.map.clock_pid != kPidCount - 1) {
    roles_[programme.map.clock_pid] |= kClock;
  }
  for (const uint16_t pid : programme.map.cue_pids) roles_[pid] |= kCues;
  for (AudioStream& stream : programme.map.audio) {
    if (stream.coding != Coding::kUnknown) continue;
    if (const auto known = identified_.find(stream.pid);
        known != identified_.end()) {
      stream.coding = known->second;
    } else {
      roles_[stream.pid] |= kCandidate;
    }
  }
  AssignTracks(programme);
}

void Multiplex::Identify(TsPacket packet) {
  roles_[packet.pid()] &= ~kCandidate;
  const std::optional<Pes> pes = ParsePes(packet.payload());
  const Coding coding = pes ? GuessCoding(pes->payload) : Coding::kUnknown;
  if (coding == Coding::kUnknown) return;
  identified_[packet.pid()] = coding;
  for (auto& [number, programme] : programmes_) {
    for (AudioStream& stream : programme.map.audio) {
      if (stream.pid != packet.pid() || !programme.is_listed) continue;
      stream.coding = coding;
      AssignTracks(programme);
    }
  }
}

// A track keeps its PID if it can. One that has lost it takes a new one of its
// language, or else any.
void Multiplex::AssignTracks(Programme& programme) {
  const uint16_t number = programme.map.number;
  std::vector<AudioStream> streams = programme.map.audio;
  std::erase_if(streams, [](const AudioStream& stream) {
    return stream.coding == Coding::kUnknown;
  });
  for (MultiplexTrack& track : tracks_) {
    if (track.service == number || !programmes_.at(track.service).is_listed) {
      track.is_on_air = false;
    }
  }
  for (int pass = 0; pass < 3; ++pass) {
    std::erase_if(streams, [&](const AudioStream& stream) {
      const auto found = std::find_if(
          tracks_.begin(), tracks_.end(), [&](const MultiplexTrack& track) {
            if (pass == 0) return track.stream.pid == stream.pid;
            return !track.is_on_air &&
                   (track.service == number ||
                    !programmes_.at(track.service).is_listed) &&
                   (pass == 2 || track.first.language == stream.language);
          });
      if (found == tracks_.end()) return false;
      // Services may share a track, which then follows the first of them.
      if (!std::exchange(found->is_on_air, true)) {
        found->stream = stream;
        found->service = number;
      }
      programme.tracks.insert(found - tracks_.begin());
      return true;
    });
  }
  for (const AudioStream& stream : streams) {
    // One past the limit, for the demuxer to refuse.
    if (tracks_.size() > LimitValue(Limit::kTracks)) break;
    programme.tracks.insert(tracks_.size());
    tracks_.push_back({stream, programme.map_count == 1, stream, number});
  }
}

void Multiplex::TakeTime(absl::Time time) {
  if (run_ticks_ < kTicksPerSecond) early_time_ = time;
  for (auto& [pid, clock] : clocks_) MarkTime(clock, time);
}

void Multiplex::MarkTime(ProgrammeClock& clock, absl::Time time) {
  if (!clock.pcr || !clock.first_pcr) return;
  clock.wall_mark = {time, *clock.pcr};
  if (clock.first_wall_time) return;
  const int64_t ticks = TicksBetween(*clock.first_pcr, *clock.pcr);
  const bool is_one_clock = ticks >= 0 && ticks < kLongestWaitTicks;
  clock.first_wall_time =
      time - absl::Seconds(SecondsOf(is_one_clock ? ticks : clock.run_ticks));
}

std::vector<Service> Multiplex::services() const {
  std::vector<Service> services;
  for (const auto& [number, programme] : programmes_) {
    const auto named = names_.find(number);
    Service& service = services.emplace_back(
        named != names_.end() ? named->second : Service{number});
    service.tracks.assign(programme.tracks.begin(), programme.tracks.end());
  }
  return services;
}

const ProgrammeClock* Multiplex::ClockOf(uint16_t service) const {
  const auto programme = programmes_.find(service);
  if (programme == programmes_.end()) return nullptr;
  const auto clock = clocks_.find(programme->second.map.clock_pid);
  return clock != clocks_.end() ? &clock->second : nullptr;
}

bool Multiplex::CarriesCuesOf(uint16_t service, uint16_t pid) const {
  const auto programme = programmes_.find(service);
  if (programme == programmes_.end()) return false;
  const std::vector<uint16_t>& pids = programme->second.map.cue_pids;
  return std::find(pids.begin(), pids.end(), pid) != pids.end();
}

std::optional<int64_t> Multiplex::FirstPts(uint16_t pid) const {
  const auto found = first_pts_.find(pid);
  if (found == first_pts_.end()) return std::nullopt;
  return found->second;
}

std::optional<WallTime> Multiplex::StartOf(const MultiplexTrack& track) const {
  const ProgrammeClock* clock = ClockOf(track.service);
  const std::optional<int64_t> pts = FirstPts(track.first.pid);
  if (clock == nullptr || !clock->first_wall_time || !clock->first_pcr ||
      !pts) {
    return std::nullopt;
  }
  return WallTime{
      *clock->first_wall_time +
          absl::Seconds(SecondsOf(TicksBetween(*clock->first_pcr, *pts))),
      utc_offset_seconds()};
}

bool Multiplex::is_mapped() const {
  for (const auto& [number, programme] : programmes_) {
    if (programme.map_count == 0) return false;
    for (const AudioStream& stream : programme.map.audio) {
      if ((roles_[stream.pid] & kCandidate) != 0) return false;
    }
  }
  return has_map_;
}

}  // namespace loudmill::ts
