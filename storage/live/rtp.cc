#include "storage/live/rtp.h"

#include <cstddef>
#include <utility>

namespace loudmill {
namespace {

constexpr size_t kHeaderBytes = 12;
constexpr size_t kTransportPacketBytes = 188;
constexpr uint8_t kSyncByte = 0x47;
// A sequence number that is further off starts anew: RFC 3550, A.1.
constexpr int kMostAhead = 3000;
constexpr int kMostBehind = 1000;
constexpr size_t kMostHeld = 1000;
constexpr std::chrono::milliseconds kPause(500);

uint32_t BigEndian(std::span<const uint8_t> bytes) {
  uint32_t value = 0;
  for (const uint8_t byte : bytes) value = value << 8 | byte;
  return value;
}

}  // namespace

std::optional<RtpPacket> RtpPacket::Parse(std::span<const uint8_t> datagram) {
  // RFC 3550, 5.1.
  if (datagram.size() < kHeaderBytes || datagram[0] >> 6 != 2) return {};
  size_t start = kHeaderBytes + size_t{4} * (datagram[0] & 0x0f);  // CSRCs.
  if ((datagram[0] & 0x10) != 0) {  // An extension.
    if (start + 4 > datagram.size()) return {};
    start += 4 + size_t{4} * BigEndian(datagram.subspan(start + 2, 2));
  }
  const size_t padding = (datagram[0] & 0x20) != 0 ? datagram.back() : 0;
  if (start + padding >= datagram.size()) return {};
  const std::span<const uint8_t> payload =
      datagram.subspan(start, datagram.size() - start - padding);
  // The payload type is often a dynamic one, so the content decides.
  if (payload.size() % kTransportPacketBytes != 0 || payload[0] != kSyncByte)
    return {};
  return RtpPacket{static_cast<uint16_t>(BigEndian(datagram.subspan(2, 2))),
                   BigEndian(datagram.subspan(8, 4)), payload};
}

void RtpReorderer::Add(const RtpPacket& packet, Time now,
                       std::vector<uint8_t>& bytes) {
  if (!Follows(packet, now, bytes)) return;
  const auto ahead = static_cast<int16_t>(packet.sequence - next_);
  if (ahead == 0) {
    bytes.insert(bytes.end(), packet.payload.begin(), packet.payload.end());
    ++next_;
  } else if (ahead > 0) {
    held_.try_emplace(
        next_ + ahead,
        Held{now, {packet.payload.begin(), packet.payload.end()}});
  }
  Release(now, bytes);
}

// A sender that restarts is followed from its second packet in a row, so that
// one stray packet does not break the stream.
bool RtpReorderer::Follows(const RtpPacket& packet, Time now,
                           std::vector<uint8_t>& bytes) {
  // After a pause, even a number just behind is a restart and no repeat.
  const Time last_arrival = std::exchange(last_arrival_, now);
  if (!sender_ || now - last_arrival > latency_ + kPause) {
    Release(Time::max(), bytes);
    sender_ = packet.sender;
    next_ = packet.sequence;
  }
  const auto ahead = static_cast<int16_t>(packet.sequence - next_);
  if (packet.sender == sender_ && ahead <= kMostAhead &&
      ahead >= -kMostBehind) {
    stranger_.reset();
    return true;
  }
  if (!stranger_ || stranger_->sender != packet.sender ||
      static_cast<uint16_t>(stranger_->sequence + 1) != packet.sequence) {
    stranger_ = {packet.sequence, packet.sender};
    stranger_payload_.assign(packet.payload.begin(), packet.payload.end());
    return false;
  }
  Release(Time::max(), bytes);
  bytes.insert(bytes.end(), stranger_payload_.begin(), stranger_payload_.end());
  stranger_.reset();
  sender_ = packet.sender;
  next_ = packet.sequence;
  return true;
}

void RtpReorderer::Release(Time now, std::vector<uint8_t>& bytes) {
  for (auto first = held_.begin(); first != held_.end();
       first = held_.erase(first)) {
    const auto& [sequence, held] = *first;
    if (sequence != next_ && held.arrival + latency_ > now &&
        held_.size() <= kMostHeld) {
      return;
    }
    bytes.insert(bytes.end(), held.payload.begin(), held.payload.end());
    next_ = sequence + 1;
  }
}

}  // namespace loudmill
