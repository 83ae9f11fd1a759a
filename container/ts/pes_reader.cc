#include "container/ts/pes_reader.h"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "audio/limits.h"
#include "container/ts/frames.h"
#include "container/ts/scte35.h"

namespace loudmill::ts {
namespace {

// A PES packet that states no length is handed on in parts.
constexpr size_t kLongestPayloadBytes = 128 << 10;
constexpr size_t kMostWaitingCues = 10'000;
// Fewer may be damage.
constexpr uint64_t kLeastScrambledPackets = 32;
constexpr uint64_t kLeastLostTailBytes = 4 << 10;

// The clock may start anew without a word. A longer step forward is taken for
// that, unless packets were lost or the programme clock ran through it.
constexpr double kLongestHoleSeconds = 10;
// Audio is multiplexed at most this far from the pictures and the clock.
constexpr double kSkewSeconds = 1;

}  // namespace

PesReader::PesReader(ByteSource& source, uint64_t start, size_t index,
                     const MultiplexTrack& track, size_t listed_count,
                     Troubles& troubles)
    : scanner_(source, start),
      index_(index),
      listed_{track.first, track.is_in_first_map, track.first, track.service,
              track.is_in_first_map},
      listed_count_(listed_count),
      troubles_(troubles),
      pid_(track.first.pid),
      stated_coding_(track.first.coding),
      coding_(stated_coding_) {}

const MultiplexTrack& PesReader::track() const {
  const std::vector<MultiplexTrack>& tracks = multiplex_.tracks();
  return index_ < tracks.size() ? tracks[index_] : listed_;
}

const PesReader::Payload* PesReader::Peek() {
  while (ready_.empty() && !has_ended_) ReadPacket();
  return ready_.empty() ? nullptr : &ready_.front();
}

PesReader::Payload PesReader::Take() {
  Payload payload = std::move(ready_.front());
  ready_.pop_front();
  return payload;
}

void PesReader::ReadPacket() {
  std::optional<TsPacket> packet = scanner_.Next();
  const uint16_t pid = track().stream.pid;
  while (packet && packet->pid() != pid && multiplex_.Ignores(*packet))
    packet = scanner_.Next();
  if (!packet) return End();
  multiplex_.Take(*packet);
  const MultiplexTrack& followed = track();
  // The counter of the next packet tells of one that has an error.
  if (packet->pid() == followed.stream.pid) {
    if (followed.is_on_air && !packet->has_error()) TakeAudio(*packet);
  } else if (multiplex_.carries_cues(packet->pid())) {
    if (!packet->has_error()) TakeCue(*packet);
  }
}

void PesReader::End() {
  Flush();
  has_ended_ = true;
  status_ = scanner_.status();
  if (scrambled_in_a_row_ != 0 && !has_audio_) {
    status_.Update(ConfigOf(Coding::kEncrypted).status());
  }
  const uint64_t tail_bytes = scanner_.trailing_bytes();
  ends_in_loss_ = tail_bytes >= kLeastLostTailBytes ||
                  scrambled_in_a_row_ >= kLeastScrambledPackets;
  if (scanner_.stray_bytes() != 0 || tail_bytes >= kPacketBytes) {
    troubles_[Trouble::kStray] = absl::StrCat(
        scanner_.stray_bytes() + tail_bytes,
        " bytes are not part of an MPEG-TS packet and were skipped");
  }
  const ProgrammeClock* clock = multiplex_.ClockOf(track().service);
  const double seconds =
      clock != nullptr ? SecondsOf(clock->run_ticks - clock_run_ticks_) : 0;
  if (pts_ && seconds > 3 * kSkewSeconds) {
    troubles_[Trouble::kEarlyEnd] = absl::StrFormat(
        "the audio ends about %.0f s before the stream does", seconds);
  }
}

void PesReader::TakeCue(TsPacket packet) {
  if (!multiplex_.CarriesCuesOf(track().service, packet.pid())) return;
  if (packet.is_scrambled()) {
    return Warn(Trouble::kCue,
                "the cues are encrypted, so breaks may be missed");
  }
  cue_sections_[packet.pid()].Add(
      packet.payload(), packet.starts_unit(), [&](Bytes section) {
        absl::StatusOr<std::vector<Cue>> cues = ParseSpliceInfo(section);
        if (!cues.ok()) {
          return Warn(Trouble::kCue,
                      absl::StrCat(cues.status().message(),
                                   ", so a break may be missed"));
        }
        for (Cue& cue : *cues) {
          if (cues_.size() == kMostWaitingCues) cues_.pop_front();
          cues_.push_back({scanner_.offset(), std::move(cue)});
        }
      });
}

void PesReader::TakeAudio(TsPacket packet) {
  if (std::exchange(pid_, packet.pid()) != packet.pid()) {
    Flush();
    is_in_pes_ = false;
    counter_.reset();
  }
  if (packet.is_discontinuity()) counter_.reset();
  if (packet.has_payload() && !CheckCounter(packet)) return;
  if (packet.starts_unit()) Flush();
  if (packet.is_discontinuity() && packet.starts_unit()) since_signal_ = 0;
  if (!packet.has_payload()) return;
  if (packet.is_scrambled()) {
    if (++scrambled_in_a_row_ == kLeastScrambledPackets) {
      Warn(Trouble::kLoss, "the audio is encrypted, and counts as lost");
      if (!has_audio_) return End();
    }
    return Lose();
  }
  scrambled_in_a_row_ = 0;
  const Bytes bytes = packet.payload();
  if (packet.starts_unit()) {
    is_in_pes_ = has_header_ = true;
    stated_bytes_ = StatedPesBytes(bytes);
  }
  if (!is_in_pes_) return;
  std::vector<uint8_t>& buffer = building_.buffer;
  if (buffer.empty()) {
    building_.packet.offset_bytes = scanner_.offset();
    buffer.reserve(stated_bytes_ + kPacketBytes);
  }
  buffer.insert(buffer.end(), bytes.begin(), bytes.end());
  if (buffer.size() >=
      (stated_bytes_ != 0 ? stated_bytes_ : kLongestPayloadBytes)) {
    Flush();
  }
}

bool PesReader::CheckCounter(TsPacket packet) {
  const Bytes bytes = packet.payload();
  const int step =
      (packet.counter() - counter_.value_or(packet.counter() - 1)) & 15;
  counter_ = packet.counter();
  if (step == 0 && std::equal(bytes.begin(), bytes.end(),
                              latest_payload_.begin(), latest_payload_.end())) {
    return false;
  }
  latest_payload_.assign(bytes.begin(), bytes.end());
  const bool is_cut_short = packet.starts_unit() && stated_bytes_ != 0;
  if (step == 1 && !is_cut_short) return true;
  // Between PES packets only the timestamps tell whether audio is missing, as
  // joined files break the count too. Some multiplexers do not count at all.
  if (step > 1 && (is_cut_short || !packet.starts_unit())) {
    Warn(Trouble::kLoss, "packets are missing or broken");
    Lose();
  }
  if (packet.starts_unit()) Flush();
  since_loss_ = 0;
  counter_restarted_ = packet.starts_unit() && packet.counter() == 0;
  return true;
}

void PesReader::Lose() {
  Flush();
  is_in_pes_ = false;
  follows_loss_ = has_audio_;
  since_loss_ = 0;
}

void PesReader::Flush() {
  const size_t stated_bytes = std::exchange(stated_bytes_, 0);
  if (building_.buffer.empty()) return;
  Payload payload = std::exchange(building_, {});
  Packet& packet = payload.packet;
  packet.bytes = payload.buffer;
  if (std::exchange(has_header_, false)) {
    // What follows a whole packet is stuffing, or else its length has wrapped.
    if (stated_bytes != 0 && stated_bytes < packet.bytes.size() &&
        packet.bytes.back() == 0xff) {
      packet.bytes = packet.bytes.first(stated_bytes);
    }
    const std::optional<Pes> pes = ParsePes(packet.bytes);
    if (!pes) {
      is_in_pes_ = false;
      follows_loss_ = has_audio_;
      return;
    }
    packet.bytes = pes->payload;
    if (pes->pts) Time(*pes->pts, packet);
    const Coding stated = track().stream.coding;
    if (std::exchange(stated_coding_, stated) != stated) coding_ = stated;
    coding_ = ConfirmCoding(packet.bytes, coding_, is_aligned_);
    is_aligned_ = GuessCoding(packet.bytes) != Coding::kUnknown;
  }
  packet.damaged |= std::exchange(follows_loss_, false);
  payload.coding = coding_;
  has_audio_ = true;
  ready_.push_back(std::move(payload));
  if (multiplex_.tracks().size() > listed_count_) {
    Warn(Trouble::kNewTrack, "a further audio track starts");
  }
}

void PesReader::Time(int64_t pts, Packet& packet) {
  static constexpr ProgrammeClock kNoClock = {};
  const ProgrammeClock* found = multiplex_.ClockOf(track().service);
  const ProgrammeClock& clock = found != nullptr ? *found : kNoClock;
  if (std::exchange(signalled_jumps_, clock.signalled_jumps) <
      clock.signalled_jumps) {
    since_signal_ = 0;
  }
  if (!pts_) NoteLateStart(pts);
  const int64_t ticks = TicksBetween(pts_.value_or(pts), pts);
  const double step = SecondsOf(ticks);
  packet.discontinuity = since_signal_ < kSkewSeconds;
  const bool is_near_clock =
      clock.pcr &&
      std::abs(SecondsOf(TicksBetween(*clock.pcr, pts))) < kLongestHoleSeconds;
  // One that leaves the programme clock by itself is broken.
  if (std::exchange(was_near_clock_, is_near_clock) && !is_near_clock &&
      std::abs(step) > kLongestHoleSeconds) {
    return;
  }
  const double run = SecondsOf(
      clock.run_ticks - std::exchange(clock_run_ticks_, clock.run_ticks));
  const bool is_new_file =
      std::exchange(restart_count_, multiplex_.restart_count()) !=
          multiplex_.restart_count() &&
      counter_restarted_;
  if (step > kLongestHoleSeconds && !packet.discontinuity) {
    const bool is_loss = run > step - 2 * kSkewSeconds ||
                         (since_loss_ < kSkewSeconds && !is_new_file);
    if (!is_loss ||
        step > static_cast<double>(LimitValue(Limit::kGapSeconds))) {
      packet.discontinuity = true;
      packet.damaged = is_loss;
      Warn(Trouble::kSplice,
           absl::StrFormat(
               "the clock jumps %.1f s ahead, which is taken for a splice",
               step));
    }
  }
  since_signal_ += std::abs(step);
  since_loss_ += std::abs(step);
  pts_ = pts_.value_or(pts) + ticks;
  packet.time = {*pts_, 0, kTicksPerSecond};
}

void PesReader::NoteLateStart(int64_t pts) {
  for (const MultiplexTrack& other : multiplex_.tracks()) {
    const std::optional<int64_t> first = multiplex_.FirstPts(other.first.pid);
    const double seconds = SecondsOf(TicksBetween(first.value_or(pts), pts));
    if (other.service == track().service && seconds > kSkewSeconds) {
      troubles_.emplace(
          Trouble::kLate,
          absl::StrFormat("the track starts %.3f s after the service's first "
                          "audio, and its times count from its own start",
                          seconds));
    }
  }
}

std::vector<Cue> PesReader::TakeCuesBefore(uint64_t offset) {
  std::vector<Cue> cues;
  for (; !cues_.empty() && cues_.front().offset < offset; cues_.pop_front()) {
    cues.push_back(std::move(cues_.front().cue));
  }
  return cues;
}

std::optional<WallTime> PesReader::TakeWallTime(int64_t pts) {
  const ProgrammeClock* clock = multiplex_.ClockOf(track().service);
  if (clock == nullptr || !clock->wall_mark) return std::nullopt;
  const auto [time, pcr] = *clock->wall_mark;
  const double seconds = SecondsOf(TicksBetween(pcr, pts));
  // Reading runs ahead of `pts`, perhaps past a splice.
  if (std::abs(seconds) > kLongestHoleSeconds ||
      std::exchange(wall_mark_pcr_, pcr) == pcr) {
    return std::nullopt;
  }
  return WallTime{time + absl::Seconds(seconds),
                  multiplex_.utc_offset_seconds()};
}

void PesReader::Warn(Trouble trouble, absl::string_view text) {
  if (troubles_.contains(trouble)) return;
  troubles_[trouble] =
      absl::StrCat("mpeg-ts near byte ", scanner_.offset(), ": ", text);
}

}  // namespace loudmill::ts
