#include "container/rewrite/checksums.h"

#include <libdeflate.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "container/transport/id3.h"

namespace loudmill {
namespace {

// `add(crc, bytes)` over the bytes from `start` up to `end`.
template <typename Add>
absl::StatusOr<uint32_t> Checksum(ByteSource& source, uint64_t start,
                                  uint64_t end, Add add) {
  constexpr uint64_t kStepBytes = 256 << 10;
  std::vector<uint8_t> buffer;
  uint32_t crc = 0;
  for (; start < end; start += buffer.size()) {
    buffer.resize(std::min(kStepBytes, end - start));
    RETURN_IF_ERROR(source.ReadExactly(start, buffer));
    crc = add(crc, buffer);
  }
  return crc;
}

uint32_t AddToCrc32(uint32_t crc, std::span<const uint8_t> bytes) {
  return libdeflate_crc32(crc, bytes.data(), bytes.size());
}

// The LAME tag's CRC-16, which takes each byte's low bit first.
uint32_t AddToCrc16(uint32_t crc, std::span<const uint8_t> bytes) {
  static constexpr auto kTable = [] {
    std::array<uint16_t, 256> table = {};
    for (uint32_t byte = 0; byte < table.size(); ++byte) {
      uint32_t value = byte;
      for (int bit = 0; bit < 8; ++bit)
        value = value >> 1 ^ (value & 1) * 0xa001;
      table[byte] = value;
    }
    return table;
  }();
  for (const uint8_t byte : bytes) crc = crc >> 8 ^ kTable[(crc ^ byte) & 0xff];
  return crc;
}

constexpr uint64_t kSegmentId = 0x18538067;
constexpr uint64_t kClusterId = 0x1f43b675;
constexpr uint32_t kCrcIdAndSize = 0xbf84;

// An EBML element: RFC 8794.
struct Element {
  uint64_t id = 0;
  uint64_t body_start = 0;
  std::optional<uint64_t> body_bytes;  // Absent in a live stream.
  std::optional<uint32_t> crc;         // Its first child, if that is one.
};

absl::StatusOr<std::optional<Element>> ReadElement(ByteSource& source,
                                                   uint64_t offset) {
  std::array<uint8_t, 24> head = {};
  RETURN_IF_ERROR(source.ReadAt(offset, head).status());
  const int id_bytes = std::countl_zero(head[0]) + 1;
  const int size_bytes = std::countl_zero(head[id_bytes]) + 1;
  if (id_bytes > 4 || size_bytes > 8) return std::nullopt;
  BitReader bits(head);
  Element element;
  element.id = bits.Read(8 * id_bytes);
  element.body_start = offset + id_bytes + size_bytes;
  bits.Skip(size_bytes);
  uint64_t size = 0;
  for (int i = 0; i < size_bytes; ++i) size = size << 7 | bits.Read(7);
  if (size + 1 != uint64_t{1} << 7 * size_bytes) element.body_bytes = size;
  if (bits.Read(16) == kCrcIdAndSize)
    element.crc = __builtin_bswap32(bits.Read(32));
  return element;
}

void PutBigEndian(uint32_t value, std::span<uint8_t> field) {
  for (size_t i = field.size(); i-- > 0; value >>= 8) field[i] = value & 0xff;
}

// `frame` is all that comes before the audio, and its LAME tag starts `at`.
void UpdateLameTag(size_t at, uint32_t stream_bytes, uint32_t audio_crc,
                   std::span<uint8_t> frame) {
  constexpr size_t kTagBytes = 36;
  // FFmpeg sums this many bytes, whatever lies ahead of the tag.
  constexpr size_t kFfmpegSummedBytes = 190;
  if (at + kTagBytes > frame.size() || frame[at] == 0) return;
  const std::span tag = frame.subspan(at, kTagBytes);
  const std::span crc = tag.last(2);
  size_t summed = at + kTagBytes - crc.size();
  if (AddToCrc16(0, frame.first(summed)) != BitReader(crc).Peek(16)) {
    summed = std::min(kFfmpegSummedBytes, frame.size());
  }
  std::fill_n(&tag[11], 8, 0);  // The peak, and the track's and album's gain.
  PutBigEndian(stream_bytes, tag.subspan(28, 4));
  PutBigEndian(audio_crc, tag.subspan(32, 2));
  PutBigEndian(0, crc);
  PutBigEndian(AddToCrc16(0, frame.first(summed)), crc);
}

}  // namespace

absl::Status UpdateMatroskaChecksums(ByteSource& original, ByteSource& changed,
                                     ByteSink& sink) {
  for (uint64_t offset = 0;;) {
    ASSIGN_OR_RETURN(const auto element, ReadElement(original, offset));
    if (!element) return absl::OkStatus();
    offset = element->body_start;
    if (element->id == kSegmentId || !element->body_bytes) continue;
    offset += *element->body_bytes;
    if (element->id != kClusterId || !element->crc || offset > sink.size())
      continue;
    const uint64_t start = element->body_start + 6;
    ASSIGN_OR_RETURN(const uint32_t before,
                     Checksum(original, start, offset, AddToCrc32));
    ASSIGN_OR_RETURN(const uint32_t after,
                     Checksum(changed, start, offset, AddToCrc32));
    const auto crc =
        std::bit_cast<std::array<uint8_t, 4>>(*element->crc ^ before ^ after);
    RETURN_IF_ERROR(sink.WriteAt(start - crc.size(), crc));
  }
}

absl::Status UpdateXingFrame(ByteSource& changed, uint64_t start, uint64_t end,
                             ByteSink& sink) {
  constexpr uint64_t kMostFrameBytes = 2048;
  constexpr size_t kLastXingAt = 38;  // After the longest side information.
  constexpr size_t kSeekPoints = 100;
  ASSIGN_OR_RETURN(const uint64_t offset, transport::SkipLeadingTags(changed));
  if (start <= offset || start - offset > kMostFrameBytes)
    return absl::OkStatus();
  ASSIGN_OR_RETURN(std::vector<uint8_t> frame,
                   changed.ReadBytes(offset, start - offset));
  const absl::string_view text(reinterpret_cast<const char*>(frame.data()),
                               frame.size());
  size_t at = std::min(text.find("Xing"), text.find("Info"));
  if (at > kLastXingAt || at + 8 > frame.size()) return absl::OkStatus();
  const uint8_t flags = frame[at + 7];
  at += 8;
  // Each field is there if its flag is set.
  const auto take = [&](int flag, size_t bytes) -> std::span<uint8_t> {
    if ((flags & flag) == 0 || at + bytes > frame.size()) return {};
    at += bytes;
    return std::span(frame).subspan(at - bytes, bytes);
  };
  const auto stream_bytes = static_cast<uint32_t>(end - offset);
  take(1, 4);  // The number of frames still holds.
  PutBigEndian(stream_bytes, take(2, 4));
  const std::span points = take(4, kSeekPoints);
  for (size_t i = 0; i < points.size(); ++i) points[i] = 256 * i / kSeekPoints;
  take(8, 4);  // Quality.
  ASSIGN_OR_RETURN(const uint32_t crc,
                   Checksum(changed, start, end, AddToCrc16));
  UpdateLameTag(at, stream_bytes, crc, frame);
  return sink.WriteAt(offset, frame);
}

}  // namespace loudmill
