#include "container/ts/write/muxer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <map>
#include <optional>
#include <utility>

#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/ts/section.h"
#include "container/ts/write/signalling.h"

namespace loudmill::ts {
namespace {

// ISO/IEC 13818-1, 2.4.3.
constexpr size_t kPacketBytes = 188;
constexpr size_t kHeaderBytes = 4;
constexpr size_t kRoomBytes = kPacketBytes - kHeaderBytes;
constexpr uint8_t kSyncByte = 0x47;
constexpr uint32_t kNullPid = 0x1fff;
constexpr uint8_t kStartsUnit = 0x40;     // In the second byte.
constexpr uint8_t kHasAdaptation = 0x20;  // In the fourth, as is the next.
constexpr uint8_t kHasPayload = 0x10;
constexpr uint8_t kRandomAccess = 0x40;  // In the adaptation field.
constexpr uint8_t kClockFlags = 0x94;    // A discontinuity, a PCR or a splice.

constexpr size_t kBufferBytes = 1024 * kPacketBytes;
constexpr double kLongestPesSeconds = 0.7;  // 2.7.4.

using Cell = std::array<uint8_t, kPacketBytes>;

uint32_t PidOf(const Cell& cell) { return (cell[1] & 0x1f) << 8 | cell[2]; }

Bytes PayloadOf(const Cell& cell) {
  if ((cell[3] & kHasPayload) == 0) return {};
  const size_t start =
      kHeaderBytes + ((cell[3] & kHasAdaptation) != 0 ? 1 + cell[4] : 0);
  return Bytes(cell).subspan(std::min(start, kPacketBytes));
}

Cell NewCell(uint32_t pid, uint8_t flags) {
  Cell cell;
  cell.fill(0xff);
  cell[0] = kSyncByte;
  cell[1] = pid >> 8;
  cell[2] = pid & 0xff;
  cell[3] = flags;
  return cell;
}

std::optional<int64_t> PtsOf(Bytes pes) {
  if (pes.size() < 14 || BitReader(pes).Peek(24) != 1 || (pes[7] & 0x80) == 0)
    return std::nullopt;
  BitReader bits(pes.subspan(9));
  const int64_t high = bits.Read(8) >> 1 & 7;
  const int64_t middle = bits.Read(16) >> 1;
  return high << 30 | middle << 15 | bits.Read(16) >> 1;
}

// Yields the packets of a stream, and passes over what lies between them.
class CellReader {
 public:
  explicit CellReader(ByteSource& source) : source_(source) {}

  absl::StatusOr<std::optional<Cell>> Next() {
    for (bool is_in_step = std::exchange(has_started_, true);;
         is_in_step = false, ++at_) {
      if (at_ + kPacketBytes >= buffer_.size() && !has_ended_)
        RETURN_IF_ERROR(Refill());
      const size_t end = at_ + kPacketBytes;
      if (end > buffer_.size()) return std::nullopt;
      if (buffer_[at_] != kSyncByte) continue;
      if (!is_in_step && end < buffer_.size() && buffer_[end] != kSyncByte)
        continue;
      Cell cell;
      std::copy_n(&buffer_[std::exchange(at_, end)], kPacketBytes,
                  cell.begin());
      return cell;
    }
  }

  uint64_t offset() const { return buffer_offset_ + at_; }

 private:
  absl::Status Refill() {
    buffer_offset_ += std::exchange(at_, 0);
    buffer_.resize(kBufferBytes);
    ASSIGN_OR_RETURN(const size_t count,
                     source_.ReadAt(buffer_offset_, buffer_));
    has_ended_ = count < kBufferBytes;
    buffer_.resize(count);
    return absl::OkStatus();
  }

  ByteSource& source_;
  std::vector<uint8_t> buffer_;
  uint64_t buffer_offset_ = 0;
  size_t at_ = 0;
  bool has_started_ = false;
  bool has_ended_ = false;
};

// The new audio takes the places of the old audio's packets and of null
// packets, and what does not fit goes in ahead of the next old PES packet. So
// it arrives no later than the old audio did, and a constant rate stays so if
// it can.
class Splicer final : public Muxer {
 public:
  Splicer(const OriginFile& origin, CodedStream stream, ByteSink& sink)
      : origin_(origin),
        stream_(std::move(stream)),
        sink_(sink),
        reader_(*origin.bytes) {}

  // Whether packets of 188 bytes follow one another, up to a list of programs.
  // A map may come ahead of that list.
  absl::StatusOr<bool> Survey() {
    constexpr uint64_t kMostStrayBytes = 4096;
    constexpr uint64_t kMostSurveyedBytes = 32 << 20;
    CellReader reader(*origin_.bytes);
    for (uint64_t count = 1; maps_.empty() || count < 8; ++count) {
      ASSIGN_OR_RETURN(const std::optional<Cell> cell, reader.Next());
      if (!cell) break;
      if (reader.offset() > kMostSurveyedBytes ||
          reader.offset() > 2 * count * kPacketBytes + kMostStrayBytes) {
        return false;
      }
      if (PidOf(*cell) == 0) NotePrograms(*cell);
    }
    programs_ = {};
    return !maps_.empty();
  }

  absl::Status Write(const Packet& packet) override {
    if (!signalling_)
      signalling_.emplace(stream_, packet.bytes,
                          !origin_.channel_order.empty());
    const double seconds = packet.time.value_or(PacketTime()).start_seconds();
    while (!has_ended_ &&
           (!old_seconds_ || seconds >= *old_seconds_ + pes_seconds_))
      RETURN_IF_ERROR(CopyOne());
    Cut(signalling_->MakePes(packet.bytes, ClockTicks(seconds)),
        origin_.track_id, audio_cells_);
    // Past the old audio's end, nothing else would empty the queue.
    return has_ended_ ? FlushAudio() : absl::OkStatus();
  }

  absl::Status Finish(const CodedStream& /*stream*/) override {
    if (!signalling_)
      return absl::InvalidArgumentError("there is no audio to write");
    while (!has_ended_) RETURN_IF_ERROR(CopyOne());
    RETURN_IF_ERROR(FlushAudio());
    return sink_.Append(output_);
  }

  size_t audio_index() const override { return origin_.audio_index; }

 private:
  int64_t ClockTicks(double seconds) const {
    return std::llround(
        origin_.timeline->ContainerClockAt(seconds).value_or(0) *
        kTicksPerSecond);
  }

  void NotePrograms(const Cell& cell) {
    constexpr size_t kFixedBytes = 8;
    programs_.Add(PayloadOf(cell), (cell[1] & kStartsUnit) != 0,
                  [&](Bytes section) {
                    if (section.size() < kFixedBytes + kCrcBytes ||
                        SectionCrc(section) != 0)
                      return;
                    BitReader bits(section.subspan(
                        kFixedBytes, section.size() - kFixedBytes - kCrcBytes));
                    while (bits.bits_left() >= 32) {
                      const uint32_t number = bits.Read(16);
                      const uint32_t pid = bits.Read(16) & kNullPid;
                      if (number != 0) maps_.try_emplace(pid);
                    }
                  });
  }

  absl::Status CopyOne() {
    ASSIGN_OR_RETURN(const std::optional<Cell> next, reader_.Next());
    has_ended_ = !next;
    if (!next) return absl::OkStatus();
    const Cell& cell = *next;
    const uint32_t pid = PidOf(cell);
    const bool starts_unit = (cell[1] & kStartsUnit) != 0;
    has_nulls_ |= pid == kNullPid;
    if (pid == 0) NotePrograms(cell);
    if (const auto map = maps_.find(pid); map != maps_.end()) {
      RETURN_IF_ERROR(KeepClock(cell).status());
      std::deque<Cell> cells;
      map->second.Add(PayloadOf(cell), starts_unit, [&](Bytes section) {
        std::vector<uint8_t> unit =
            signalling_->RewriteProgramMap(section, origin_.track_id);
        unit.insert(unit.begin(), 0);  // pointer_field
        unit.resize((unit.size() + kRoomBytes - 1) / kRoomBytes * kRoomBytes,
                    0xff);
        Cut(unit, pid, cells);
      });
      for (const Cell& each : cells) RETURN_IF_ERROR(PutOwn(each));
      return absl::OkStatus();
    }
    if (pid == origin_.track_id) {
      if (const auto pts =
              starts_unit ? PtsOf(PayloadOf(cell)) : std::nullopt) {
        RETURN_IF_ERROR(FlushAudio());
        FollowOldAudio(*pts);
      }
      ASSIGN_OR_RETURN(const bool is_taken, KeepClock(cell));
      if (is_taken) return absl::OkStatus();
    } else if (pid != kNullPid) {
      return Put(cell);
    }
    if (!audio_cells_.empty()) return PutAudio();
    if (pid == kNullPid) return Put(cell);
    return has_nulls_ ? Put(NewCell(kNullPid, kHasPayload)) : absl::OkStatus();
  }

  // Of a packet that is replaced, what it says of the clock must stay.
  absl::StatusOr<bool> KeepClock(Cell cell) {
    if ((cell[3] & kHasAdaptation) == 0 || cell[4] == 0 ||
        cell[4] >= kRoomBytes || (cell[5] & kClockFlags) == 0) {
      return false;
    }
    std::fill(cell.begin() + kHeaderBytes + 1 + cell[4], cell.end(), 0xff);
    cell[1] &= ~kStartsUnit;
    cell[3] = kHasAdaptation;
    cell[4] = kRoomBytes - 1;
    cell[5] &= ~kRandomAccess;
    RETURN_IF_ERROR(PutOwn(cell));
    return true;
  }

  // Finds the programme time at which the clock reads `pts`.
  void FollowOldAudio(int64_t pts) {
    constexpr double kNearSeconds = 0.05;
    constexpr int kSearchSteps = 200;
    const auto ahead_seconds = [&](double seconds) {
      return SecondsOf(TicksBetween(ClockTicks(seconds), pts));
    };
    if (!old_seconds_) {
      old_seconds_ = std::min(ahead_seconds(0), kLongestPesSeconds);
      if (*old_seconds_ < -kLongestPesSeconds) old_seconds_.reset();
      return;
    }
    const double before = *old_seconds_;
    double seconds = before + ahead_seconds(before);
    if (seconds < before || std::abs(ahead_seconds(seconds)) > kNearSeconds) {
      seconds = before + pes_seconds_;  // The clock has jumped, as at a splice.
      for (int step = 1; step <= kSearchSteps; ++step) {
        const double tried = before + step * 0.01;
        if (std::abs(ahead_seconds(tried)) > kNearSeconds) continue;
        seconds = tried + ahead_seconds(tried);
        break;
      }
    }
    if (seconds > before && seconds - before <= kLongestPesSeconds)
      pes_seconds_ = seconds - before;
    old_seconds_ = seconds;
  }

  static void Cut(Bytes unit, uint32_t pid, std::deque<Cell>& cells) {
    for (bool is_first = true; !unit.empty(); is_first = false) {
      const size_t count = std::min(unit.size(), kRoomBytes);
      Cell& cell = cells.emplace_back(NewCell(pid, kHasPayload));
      if (is_first) cell[1] |= kStartsUnit;
      if (count < kRoomBytes) {  // Stuffing.
        cell[3] |= kHasAdaptation;
        cell[4] = kRoomBytes - count - 1;
        cell[5] = 0;
      }
      std::copy_n(unit.begin(), count, cell.end() - count);
      unit = unit.subspan(count);
    }
  }

  absl::Status PutAudio() {
    RETURN_IF_ERROR(PutOwn(audio_cells_.front()));
    audio_cells_.pop_front();
    return absl::OkStatus();
  }

  absl::Status FlushAudio() {
    while (!audio_cells_.empty()) RETURN_IF_ERROR(PutAudio());
    return absl::OkStatus();
  }

  // With the continuity_counter of its PID.
  absl::Status PutOwn(Cell cell) {
    uint8_t& count = counts_[PidOf(cell)];
    if ((cell[3] & kHasPayload) != 0) ++count;
    cell[3] |= (count - 1) & 0xf;
    return Put(cell);
  }

  absl::Status Put(const Cell& cell) {
    output_.insert(output_.end(), cell.begin(), cell.end());
    if (output_.size() < kBufferBytes) return absl::OkStatus();
    RETURN_IF_ERROR(sink_.Append(output_));
    output_.clear();
    return absl::OkStatus();
  }

  OriginFile origin_;
  CodedStream stream_;
  ByteSink& sink_;
  CellReader reader_;
  std::optional<Signalling> signalling_;
  SectionAssembler programs_;
  std::map<uint32_t, SectionAssembler> maps_;  // By PID, as is the next.
  std::map<uint32_t, uint8_t> counts_;
  std::deque<Cell> audio_cells_;
  // The programme time of the latest old PES packet, and a packet's length.
  std::optional<double> old_seconds_;
  double pes_seconds_ = 0.03;
  bool has_nulls_ = false;
  bool has_ended_ = false;
  std::vector<uint8_t> output_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<Muxer>> OpenMuxer(const OriginFile& origin,
                                                 const CodedStream& stream,
                                                 ByteSink& sink) {
  if (origin.bytes == nullptr || origin.container_name != "mpeg-ts" ||
      !origin.keeps_timeline || !origin.merged_audio.empty() ||
      origin.timeline == nullptr || !origin.timeline->ContainerClockAt(0)) {
    return nullptr;
  }
  auto splicer = std::make_unique<Splicer>(origin, stream, sink);
  ASSIGN_OR_RETURN(const bool is_plain, splicer->Survey());
  if (!is_plain) return nullptr;
  return splicer;
}

}  // namespace loudmill::ts
