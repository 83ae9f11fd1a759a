#include "container/libav/frame_sieve.h"

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/match.h"
#include "codec/ac3/syncframe.h"
#include "container/transport/id3.h"

namespace loudmill::libav {
namespace {

// Less than this between two frames held no frame.
constexpr uint64_t kLeastLostBytes = 24;
// Padding after a tag, and the rest of a disk block, are shorter.
constexpr uint64_t kMostLeadingBytes = 64 << 10;
constexpr uint64_t kMostTrailingBytes = 4096;
// An ID3v1 tag, and the end of any tag before it.
constexpr size_t kTagEndBytes = 128 + 32;

size_t LongestZeroRun(std::span<const uint8_t> bytes) {
  size_t longest = 0;
  size_t run = 0;
  for (const uint8_t byte : bytes) {
    run = byte == 0 ? run + 1 : 0;
    longest = std::max(longest, run);
  }
  return longest;
}

}  // namespace

size_t MpegAudioFrameBytes(std::span<const uint8_t> head) {
  // MPEG-1's layers 1 to 3, then layer 1 and the others at the lower rates.
  constexpr std::array<std::array<uint16_t, 16>, 5> kKilobits = {
      {{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
       {0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
       {0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
       {0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
       {0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}}};
  constexpr std::array<size_t, 4> kRatesHz = {44100, 48000, 32000, 0};
  constexpr std::array<size_t, 4> kRateDivisors = {4, 0, 2, 1};
  if (head.size() < 4 || head[0] != 0xff || head[1] < 0xe0) return 0;
  const size_t divisor = kRateDivisors[head[1] >> 3 & 3];
  const size_t layer = 4 - (head[1] >> 1 & 3);
  const size_t full_rate_hz = kRatesHz[head[2] >> 2 & 3];
  if (divisor == 0 || layer == 4 || full_rate_hz == 0) return 0;
  const size_t kilobits =
      kKilobits[divisor == 1 ? layer - 1 : 2 + std::min<size_t>(layer, 2)]
               [head[2] >> 4];
  if (kilobits == 0) return 0;
  const size_t frames = layer == 1                  ? 384
                        : layer == 3 && divisor > 1 ? 576
                                                    : 1152;
  const size_t slot_bytes = layer == 1 ? 4 : 1;
  const size_t slots =
      frames * kilobits * 125 * divisor / full_rate_hz / slot_bytes;
  return (slots + (head[2] >> 1 & 1)) * slot_bytes;
}

FrameSieve::Sifted FrameSieve::Sift(std::span<const uint8_t> bytes) {
  if (codec_ == Codec::kDts) return SiftDts(bytes);
  bytes = DropTags(bytes);
  const size_t first = FirstFrameAt(bytes);
  // It may be a form that only the decoder knows, such as swapped bytes.
  if (first == bytes.size() && frame_bytes_ == 0) return {bytes};
  NoteJunk(bytes.first(first));
  if (first == bytes.size()) return {};
  size_t end = first;
  while (const size_t length = FrameBytes(bytes.subspan(end))) {
    if (end > first && end + length > bytes.size()) break;
    end = std::min(end + length, bytes.size());
  }
  const Sifted sifted = {bytes.subspan(first, end - first), TakeLostFrames()};
  frame_bytes_ = sifted.frames.size();
  NoteJunk(DropTags(bytes.subspan(end)));
  return sifted;
}

// Frames may be padded, so only more zeros than any of them has are a hole.
FrameSieve::Sifted FrameSieve::SiftDts(std::span<const uint8_t> bytes) {
  const Sifted sifted = {bytes, TakeLostFrames()};
  const size_t most_zeros = std::max<size_t>(frame_bytes_, kMostTrailingBytes);
  if (frame_bytes_ != 0 && bytes.size() > most_zeros &&
      LongestZeroRun(bytes) > most_zeros) {
    junk_zeros_ = junk_bytes_ = LongestZeroRun(bytes);
  } else {
    frame_bytes_ = std::max(frame_bytes_, bytes.size());
  }
  return sifted;
}

size_t FrameSieve::FrameBytes(std::span<const uint8_t> head) const {
  return codec_ == Codec::kAc3 ? ac3::FrameBytes(head)
                               : MpegAudioFrameBytes(head);
}

// After junk, a header is believed only if its frame ends with the packet.
size_t FrameSieve::FirstFrameAt(std::span<const uint8_t> bytes) const {
  if (FrameBytes(bytes) != 0) return 0;
  size_t at = 0;
  while (at < bytes.size() &&
         at + FrameBytes(bytes.subspan(at)) != bytes.size())
    ++at;
  return at;
}

std::span<const uint8_t> FrameSieve::DropTags(std::span<const uint8_t> bytes) {
  while (!bytes.empty()) {
    if (tag_bytes_left_ == 0) tag_bytes_left_ = transport::TagBytes(bytes);
    if (tag_bytes_left_ == 0) break;
    const size_t count = std::min<uint64_t>(tag_bytes_left_, bytes.size());
    tag_bytes_left_ -= count;
    bytes = bytes.subspan(count);
  }
  return bytes;
}

void FrameSieve::NoteJunk(std::span<const uint8_t> bytes) {
  junk_bytes_ += bytes.size();
  junk_zeros_ += std::ranges::count(bytes, 0);
  const auto end = bytes.last(std::min(bytes.size(), kTagEndBytes));
  junk_end_.append(end.begin(), end.end());
  junk_end_.erase(0,
                  junk_end_.size() - std::min(junk_end_.size(), kTagEndBytes));
}

uint64_t FrameSieve::TakeLostFrames() {
  const uint64_t junk = std::exchange(junk_bytes_, 0);
  junk_zeros_ = 0;
  if (frame_bytes_ == 0) return junk > kMostLeadingBytes ? 1 : 0;
  if (junk < kLeastLostBytes) return 0;
  return std::max<uint64_t>((junk + frame_bytes_ / 2) / frame_bytes_, 1);
}

bool FrameSieve::ends_in_junk() const {
  // These tags say what they are only at their end.
  const bool is_tag = 2 * junk_zeros_ < junk_bytes_ &&
                      (absl::StrContains(junk_end_, "APETAGEX") ||
                       absl::StrContains(junk_end_, "LYRICS"));
  return junk_bytes_ > kMostTrailingBytes && !is_tag;
}

}  // namespace loudmill::libav
