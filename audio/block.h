// Audio in flight: blocks of planar float that carry their own format.

#ifndef AUDIO_BLOCK_H_
#define AUDIO_BLOCK_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"

namespace loudmill {

struct AudioFormat {
  uint32_t sample_rate_hz = 0;
  ChannelLayout layout;
  // The width of a lossless integer source, 1 to 32; its blocks carry exact
  // integers too. 0 when the floats are all there is.
  int integer_bits = 0;

  size_t channel_count() const { return layout.size(); }
  bool operator==(const AudioFormat&) const = default;
};

struct StreamMetadata;  // In audio/metadata.h.

// A view of some frames. Full scale is 1.0 and nothing is clipped. Planes have
// no promised alignment and must not be read past `frames`.
struct AudioBlock {
  const AudioFormat* format = nullptr;
  size_t frames = 0;
  const float* const* planes = nullptr;
  // Right-justified in `integer_bits`. Null unless the format has them.
  const int32_t* const* integer_planes = nullptr;
  size_t first_frame = 0;  // Where this block starts in the planes.
  bool damaged = false;    // Muted or concealed in place of broken input.
  // The time of frame 0 of the planes; see seconds().
  double origin_seconds = 0;
  // What the stream sent with these frames; null if nothing. It lives as long
  // as the planes do.
  const StreamMetadata* metadata = nullptr;

  bool empty() const { return frames == 0; }
  // The first frame's place on the programme's timeline, which counts from the
  // first audio, gaps included. A bare decoder leaves it at 0.
  double seconds() const {
    return origin_seconds +
           static_cast<double>(first_frame) / format->sample_rate_hz;
  }
  void set_seconds(double time) { origin_seconds += time - seconds(); }
  double duration_seconds() const {
    return static_cast<double>(frames) / format->sample_rate_hz;
  }
  size_t channel_count() const { return format->channel_count(); }
  std::span<const float> channel(size_t index) const {
    return {planes[index] + first_frame, frames};
  }
  std::span<const int32_t> integers(size_t index) const {
    return {integer_planes[index] + first_frame, frames};
  }
  AudioBlock Slice(size_t first, size_t count) const {
    AudioBlock slice = *this;
    slice.first_frame += first;
    slice.frames = count;
    return slice;
  }
  // Removes the first `most` frames, or all if there are fewer, and returns
  // them.
  AudioBlock TakeFront(uint64_t most) {
    const AudioBlock front = Slice(0, most < frames ? most : frames);
    first_frame += front.frames;
    frames -= front.frames;
    return front;
  }
};

// Anything that yields audio: a decoder, or a stage that wraps another source.
class BlockSource {
 public:
  virtual ~BlockSource() = default;

  // The next block, valid until the next call; an empty one at the end. The
  // format may differ from one block to the next.
  virtual absl::StatusOr<AudioBlock> Next() = 0;
};

// The storage behind a source's blocks. Each plane starts on a multiple of
// kPlaneAlignmentFrames and is padded to one, so whole vectors can be stored.
class BlockBuffer {
 public:
  static constexpr size_t kPlaneAlignmentFrames = 16;

  BlockBuffer() = default;
  BlockBuffer(AudioFormat format, size_t capacity_frames);  // All zeros.
  BlockBuffer(BlockBuffer&&) = default;
  BlockBuffer& operator=(BlockBuffer&&) = default;

  const AudioFormat& format() const { return format_; }
  size_t capacity_frames() const { return capacity_frames_; }
  std::span<float> channel(size_t index) {
    return {planes_[index], capacity_frames_};
  }
  // Only for a format with `integer_bits`.
  std::span<int32_t> integers(size_t index) {
    return {integer_planes_[index], capacity_frames_};
  }
  // The first `frames` frames. Moving the buffer invalidates the view.
  AudioBlock View(size_t frames) const;

 private:
  AudioFormat format_;
  size_t capacity_frames_ = 0;
  std::vector<float> samples_;
  std::vector<int32_t> integers_;
  std::vector<float*> planes_;
  std::vector<int32_t*> integer_planes_;
};

}  // namespace loudmill

#endif  // AUDIO_BLOCK_H_
