#include "container/libav/frame_sieve.h"

#include <algorithm>
#include <utility>

#include "absl/strings/match.h"
#include "codec/ac3/syncframe.h"
#include "codec/mpeg_audio_frame.h"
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

// The fields of a header that stay the same: version, layer, sample rate, mode
// (but for joint stereo), and the last four bits.
int MpegAudioKind(std::span<const uint8_t> head) {
  return (head[1] & 0x1e) << 16 | (head[2] & 0x0c) << 8 | (head[3] & 0x8f);
}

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

FrameSieve::Sifted FrameSieve::Sift(std::span<const uint8_t> bytes) {
  if (codec_ == Codec::kDts) return SiftDts(bytes);
  // After a hole, a steady tone can hold the parser to a false sync word, so
  // that its packets cut the true frames.
  const bool is_joined = !begun_frame_.empty();
  if (is_joined) {
    joined_ = std::exchange(begun_frame_, {});
    joined_.insert(joined_.end(), bytes.begin(), bytes.end());
    bytes = joined_;
  }
  bytes = DropTags(bytes);
  const size_t first = FirstFrameAt(bytes);
  // It may be a form that only the decoder knows, such as swapped bytes.
  if (first == bytes.size() && frame_bytes_ == 0) return {bytes};
  NoteJunk(bytes.first(first));
  if (first == bytes.size()) return {};
  size_t end = first;
  while (const size_t length = FrameBytes(bytes.subspan(end))) {
    if (end + length <= bytes.size()) {
      end += length;
    } else if (is_joined || end != 0) {
      begun_frame_.assign(bytes.begin() + static_cast<ptrdiff_t>(end),
                          bytes.end());
      bytes = bytes.first(end);
    } else {
      end = bytes.size();  // The stream ends in it.
    }
  }
  if (end == first) return {};
  const Sifted sifted = {bytes.subspan(first, end - first), TakeLostFrames(),
                         is_joined};
  frame_bytes_ = sifted.frames.size();
  kind_ = MpegAudioKind(sifted.frames);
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

// After junk, a header is believed only if its frame reaches the packet's end,
// and is of the stream's kind.
size_t FrameSieve::FirstFrameAt(std::span<const uint8_t> bytes) const {
  const auto is_like = [&](std::span<const uint8_t> head) {
    return codec_ != Codec::kMpegAudio || frame_bytes_ == 0 ||
           MpegAudioKind(head) == kind_;
  };
  if (FrameBytes(bytes) != 0 && (junk_bytes_ == 0 || is_like(bytes))) return 0;
  for (size_t at = 1; at < bytes.size(); ++at) {
    const std::span<const uint8_t> rest = bytes.subspan(at);
    const bool may_go_on = codec_ == Codec::kMpegAudio && frame_bytes_ != 0;
    const size_t length = FrameBytes(rest);
    if ((may_go_on ? length >= rest.size() : length == rest.size()) &&
        is_like(rest))
      return at;
  }
  return bytes.size();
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
