#include "container/libav/file_facts.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/status.h"

namespace loudmill::libav {
namespace {

uint64_t ReadLong(BitReader& bits) {
  const uint64_t high = bits.Read(32);
  return high << 32 | bits.Read(32);
}

}  // namespace

absl::StatusOr<std::optional<Edit>> ReadCafEdit(ByteSource& source,
                                                uint32_t sample_rate_hz) {
  constexpr uint32_t kPacketTableId = 0x70616b74;  // 'pakt'
  constexpr uint64_t kChunkHeaderBytes = 12;
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  for (uint64_t offset = 8; offset < size && sample_rate_hz != 0;) {
    std::array<uint8_t, kChunkHeaderBytes + 24> head = {};
    RETURN_IF_ERROR(source.ReadAt(offset, head).status());
    BitReader bits(head);
    const uint32_t id = bits.Read(32);
    offset += kChunkHeaderBytes + std::min(ReadLong(bits), size);
    if (id != kPacketTableId) continue;
    bits.Skip(64);  // mNumberPackets
    const uint64_t valid_frames = ReadLong(bits);
    const uint32_t priming_frames = bits.Read(32);
    const uint32_t remainder_frames = bits.Read(32);
    if (valid_frames == 0 || (priming_frames | remainder_frames) == 0) break;
    return Edit{{priming_frames, sample_rate_hz},
                MediaTime{valid_frames, sample_rate_hz}};
  }
  return std::nullopt;
}

absl::StatusOr<uint64_t> ReadW64Bytes(ByteSource& source) {
  std::array<uint8_t, 8> field = {};
  RETURN_IF_ERROR(source.ReadExactly(16, field));
  uint64_t bytes = 0;
  std::memcpy(&bytes, field.data(), field.size());
  return bytes < INT64_MAX ? bytes : 0;
}

absl::StatusOr<PidSet> FindScrambledPids(ByteSource& source, uint64_t end) {
  constexpr uint8_t kSyncByte = 0x47;
  constexpr size_t kPacketBytes = 188;
  std::vector<uint8_t> bytes(std::min<uint64_t>(end, 1 << 20));
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(0, bytes));
  // Blu-ray and DVB recorders add 4 or 16 bytes to each packet.
  const auto starts_packet = [&](size_t at) {
    return bytes[at] == kSyncByte &&
           (bytes[at + kPacketBytes] == kSyncByte ||
            bytes[at + kPacketBytes + 4] == kSyncByte ||
            bytes[at + kPacketBytes + 16] == kSyncByte);
  };
  PidSet scrambled;
  std::vector<int> balance(scrambled.size());
  for (size_t at = 0; at + kPacketBytes + 16 < count; ++at) {
    if (!starts_packet(at)) continue;
    const size_t pid = (bytes[at + 1] & 0x1f) << 8 | bytes[at + 2];
    // transport_scrambling_control
    balance[pid] += (bytes[at + 3] & 0xc0) != 0 ? 1 : -1;
    scrambled[pid] = balance[pid] > 1;
    at += kPacketBytes - 1;
  }
  return scrambled;
}

}  // namespace loudmill::libav
