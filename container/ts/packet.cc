#include "container/ts/packet.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include "audio/bit_reader.h"
#include "audio/status.h"

namespace loudmill::ts {
namespace {

constexpr size_t kHeaderBytes = 4;
constexpr size_t kPesPrefixBytes = 6;
constexpr size_t kPesHeaderBytes = 9;

constexpr std::array<size_t, 3> kStrides = {188, 192, 204};
constexpr size_t kPacketsToSync = 5;
constexpr size_t kSyncBytes = kPacketsToSync * kStrides.back();

// A read waits until it is full, which must not hold up a live stream.
constexpr size_t kStreamReadBytes = 7 * kPacketBytes;
constexpr size_t kFileReadBytes = 128 << 10;

// That of the packets that `bytes` start with; 0 if there are none. `bytes` are
// fewer than kSyncBytes only at the end.
size_t StrideOf(Bytes bytes) {
  for (const size_t stride : kStrides) {
    const size_t end = std::min(bytes.size(), kPacketsToSync * stride);
    size_t at = 0;
    while (at < end && bytes[at] == PacketScanner::kSyncByte) at += stride;
    if (at >= end && at > stride) return stride;
  }
  return 0;
}

bool StartsPes(Bytes bytes) {
  return bytes.size() >= kPesPrefixBytes && bytes[0] == 0 && bytes[1] == 0 &&
         bytes[2] == 1;
}

}  // namespace

Bytes TsPacket::payload() const {
  const size_t start = kHeaderBytes + (has_adaptation() ? 1 + bytes_[4] : 0);
  if (!has_payload() || start > kPacketBytes) return {};
  return {bytes_ + start, kPacketBytes - start};
}

std::optional<int64_t> TsPacket::pcr() const {
  if ((flags() & 0x10) == 0 || bytes_[4] < 7) return std::nullopt;
  BitReader bits(Bytes(bytes_ + 6, 6));
  const int64_t high = bits.Read(32);
  return high << 1 | bits.Read(1);
}

size_t StatedPesBytes(Bytes head) {
  if (!StartsPes(head)) return 0;
  const size_t length = head[4] << 8 | head[5];
  return length == 0 ? 0 : kPesPrefixBytes + length;
}

std::optional<Pes> ParsePes(Bytes bytes) {
  if (!StartsPes(bytes) || bytes.size() < kPesHeaderBytes ||
      bytes[6] >> 6 != 2 || bytes.size() < kPesHeaderBytes + bytes[8]) {
    return std::nullopt;
  }
  Pes pes = {.payload = bytes.subspan(kPesHeaderBytes + bytes[8])};
  if ((bytes[7] & 0x80) != 0 && bytes[8] >= 5) {
    BitReader bits(bytes.subspan(kPesHeaderBytes));
    bits.Skip(4);
    int64_t pts = 0;
    for (const int count : {3, 15, 15}) {
      pts = pts << count | bits.Read(count);
      bits.Skip(1);  // marker_bit
    }
    pes.pts = pts;
  }
  return pes;
}

absl::StatusOr<bool> PacketsStartAt(ByteSource& source, uint64_t offset) {
  std::array<uint8_t, kSyncBytes + kStrides.back()> head = {};
  ASSIGN_OR_RETURN(const size_t count, source.ReadAt(offset, head));
  for (size_t at = 0; at < kStrides.back() && at + kSyncBytes <= count; ++at) {
    if (StrideOf(Bytes(head).subspan(at, kSyncBytes)) != 0) return true;
  }
  return false;
}

Bytes PacketScanner::Peek(size_t count) {
  while (position_ + count > size_ && !has_ended_) {
    const size_t spent = std::min(position_, size_);
    if (spent != size_)
      std::memmove(buffer_.data(), &buffer_[spent], size_ - spent);
    buffer_offset_ += spent;
    position_ -= spent;
    size_ -= spent;
    const size_t wanted = source_.size() ? kFileReadBytes : kStreamReadBytes;
    if (buffer_.size() < size_ + wanted) buffer_.resize(size_ + wanted);
    const absl::StatusOr<size_t> read = source_.ReadAt(
        buffer_offset_ + size_, std::span(buffer_).subspan(size_, wanted));
    status_ = read.status();
    size_ += read.value_or(0);
    has_ended_ = read.value_or(0) < wanted;
  }
  return Bytes(buffer_).first(size_).subspan(std::min(position_, size_));
}

bool PacketScanner::IsCutShort() {
  const Bytes bytes = Peek(kPacketBytes + kSyncBytes);
  for (size_t at = 1; at < kPacketBytes; ++at) {
    if (StrideOf(bytes.subspan(at)) == stride_) return true;
  }
  return false;
}

bool PacketScanner::Find() {
  while (true) {
    const Bytes bytes = Peek(stride_ != 0 ? kPacketBytes : kSyncBytes);
    if (bytes.size() < kPacketBytes) return false;
    if (stride_ != 0) {
      const bool is_followed =
          bytes.size() <= stride_ || bytes[stride_] == kSyncByte;
      if (bytes[0] == kSyncByte && (is_followed || !IsCutShort())) return true;
      stride_ = 0;
      continue;
    }
    stride_ = StrideOf(bytes);
    if (stride_ != 0) {
      const uint64_t skipped = std::exchange(skipped_bytes_, 0);
      if (std::exchange(has_started_, true)) stray_bytes_ += skipped;
      return true;
    }
    const size_t skipped =
        std::find(bytes.begin() + 1, bytes.end(), kSyncByte) - bytes.begin();
    position_ += skipped;
    skipped_bytes_ += skipped;
  }
}

}  // namespace loudmill::ts
