#include "container/libav/file_facts.h"

#include <algorithm>
#include <array>
#include <vector>

#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/core_audio_layout.h"

namespace loudmill::libav {
namespace {

uint64_t ReadLong(BitReader& bits) {
  const uint64_t high = bits.Read(32);
  return high << 32 | bits.Read(32);
}

struct Chunk {
  uint64_t body_offset = 0;
  uint64_t body_bytes = 0;
};

// The first chunk with `id` that begins before `end`; empty if there is none.
absl::StatusOr<Chunk> FindChunk(ByteSource& source, bool is_caf,
                                absl::string_view id, uint64_t end) {
  for (uint64_t offset = is_caf ? 8 : 12; offset < end;) {
    std::array<uint8_t, 12> header = {};
    ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, header));
    if (count == 0 || header[0] == 0) break;
    BitReader bits(std::span(header).subspan(4));
    const uint64_t size = is_caf ? ReadLong(bits) : bits.Read(32);
    offset += is_caf ? 12 : 8;
    if (std::equal(id.begin(), id.end(), header.begin())) {
      return Chunk{offset, size};
    }
    offset += std::min(size, end) + (is_caf ? 0 : size % 2);
  }
  return Chunk();
}

// As much of that chunk's body as we ever look at.
absl::StatusOr<std::vector<uint8_t>> ReadChunk(ByteSource& source, bool is_caf,
                                               absl::string_view id,
                                               uint64_t end) {
  ASSIGN_OR_RETURN(const Chunk chunk, FindChunk(source, is_caf, id, end));
  std::vector<uint8_t> body(std::min<uint64_t>(chunk.body_bytes, 4096));
  RETURN_IF_ERROR(source.ReadAt(chunk.body_offset, body).status());
  return body;
}

}  // namespace

absl::StatusOr<std::optional<Edit>> ReadCafEdit(ByteSource& source,
                                                uint32_t sample_rate_hz) {
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  ASSIGN_OR_RETURN(const std::vector<uint8_t> table,
                   ReadChunk(source, /*is_caf=*/true, "pakt", size));
  BitReader bits(table);
  bits.Skip(64);  // mNumberPackets
  const uint64_t valid_frames = ReadLong(bits);
  const uint32_t priming_frames = bits.Read(32);
  const uint32_t remainder_frames = bits.Read(32);
  if (sample_rate_hz == 0 || valid_frames == 0 ||
      (priming_frames | remainder_frames) == 0) {
    return std::nullopt;
  }
  return Edit{{priming_frames, sample_rate_hz},
              MediaTime{valid_frames, sample_rate_hz}};
}

absl::StatusOr<ChannelLayout> ReadChanChunk(ByteSource& source, bool is_caf,
                                            uint64_t end) {
  ASSIGN_OR_RETURN(const std::vector<uint8_t> body,
                   ReadChunk(source, is_caf, is_caf ? "chan" : "CHAN", end));
  return ParseCoreAudioLayout(body);
}

absl::StatusOr<uint64_t> ReadCafBytes(ByteSource& source) {
  ASSIGN_OR_RETURN(const uint64_t size, source.AwaitSize());
  ASSIGN_OR_RETURN(const Chunk data,
                   FindChunk(source, /*is_caf=*/true, "data", size));
  return data.body_bytes < INT64_MAX ? data.body_offset + data.body_bytes : 0;
}

absl::StatusOr<uint64_t> ReadAiffBytes(ByteSource& source) {
  constexpr uint64_t kPlaceholderBytes = 0x7f000000;
  ASSIGN_OR_RETURN(const Chunk data,
                   FindChunk(source, /*is_caf=*/false, "SSND", UINT32_MAX));
  return data.body_bytes < kPlaceholderBytes
             ? data.body_offset + data.body_bytes
             : 0;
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

absl::StatusOr<bool> IsEncryptedMxf(ByteSource& source) {
  constexpr std::array<uint8_t, 16> kEncryptedContainerLabel = {
      0x06, 0x0e, 0x2b, 0x34, 0x04, 0x01, 0x01, 0x07,
      0x0d, 0x01, 0x03, 0x01, 0x02, 0x0b, 0x01, 0x00};
  std::array<uint8_t, 512> partition_pack = {};
  RETURN_IF_ERROR(source.ReadAt(0, partition_pack).status());
  return std::search(partition_pack.begin(), partition_pack.end(),
                     kEncryptedContainerLabel.begin(),
                     kEncryptedContainerLabel.end()) != partition_pack.end();
}

absl::StatusOr<uint32_t> ReadMxfTimecodeBase(ByteSource& source, uint64_t end) {
  constexpr std::array<uint8_t, 16> kTimecodeComponentKey = {
      0x06, 0x0e, 0x2b, 0x34, 0x02, 0x53, 0x01, 0x01,
      0x0d, 0x01, 0x01, 0x01, 0x01, 0x01, 0x14, 0x00};
  constexpr uint32_t kBaseTag = 0x1502;
  std::vector<uint8_t> bytes(std::min<uint64_t>(end, 256 << 10));
  RETURN_IF_ERROR(source.ReadAt(0, bytes).status());
  const auto key =
      std::search(bytes.begin(), bytes.end(), kTimecodeComponentKey.begin(),
                  kTimecodeComponentKey.end());
  BitReader bits(std::span(key, bytes.end()));
  bits.Skip(8 * kTimecodeComponentKey.size());
  const uint32_t length = bits.Read(8);  // BER
  if (length > 0x80) bits.Skip(size_t{8} * (length - 0x80));
  while (!bits.overrun()) {
    const uint32_t tag = bits.Read(16);
    const size_t size = bits.Read(16);
    if (tag == kBaseTag) return bits.Read(16);
    bits.Skip(8 * size);
  }
  return 0;
}

}  // namespace loudmill::libav
