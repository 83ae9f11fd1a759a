// A transport stream in RTP: RFC 3550, and RFC 2250 for the payload.

#ifndef STORAGE_LIVE_RTP_H_
#define STORAGE_LIVE_RTP_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <vector>

namespace loudmill {

struct RtpPacket {
  // Absent unless it is RTP that carries whole transport packets.
  static std::optional<RtpPacket> Parse(std::span<const uint8_t> datagram);

  uint16_t sequence = 0;
  uint32_t sender = 0;  // SSRC.
  std::span<const uint8_t> payload = {};
};

// Puts payloads back in order, and drops repeats. What is lost is left out, for
// the transport stream's own counters and clock to reveal.
class RtpReorderer {
 public:
  using Time = std::chrono::steady_clock::time_point;

  // A missing packet is waited for as long as `latency`.
  explicit RtpReorderer(std::chrono::milliseconds latency)
      : latency_(latency) {}

  // Both append to `bytes` what is ready.
  void Add(const RtpPacket& packet, Time now, std::vector<uint8_t>& bytes);
  void Release(Time now, std::vector<uint8_t>& bytes);

 private:
  struct Held {
    Time arrival;
    std::vector<uint8_t> payload;
  };

  bool Follows(const RtpPacket& packet, Time now, std::vector<uint8_t>& bytes);

  const std::chrono::milliseconds latency_;
  std::optional<uint32_t> sender_;
  Time last_arrival_;
  int64_t next_ = 0;  // A sequence number that does not wrap.
  std::map<int64_t, Held> held_;
  std::optional<RtpPacket> stranger_;  // The last packet, if it did not fit.
  std::vector<uint8_t> stranger_payload_;
};

}  // namespace loudmill

#endif  // STORAGE_LIVE_RTP_H_
