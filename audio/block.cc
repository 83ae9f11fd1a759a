#include "audio/block.h"

#include <memory>
#include <utility>

namespace loudmill {
namespace {

// Sizes `storage` and returns its aligned planes.
template <typename Sample>
std::vector<Sample*> LayOutPlanes(std::vector<Sample>& storage, size_t count,
                                  size_t frames) {
  constexpr size_t kStep = BlockBuffer::kPlaneAlignmentFrames;
  const size_t stride = (frames + kStep - 1) / kStep * kStep;
  storage.resize(count * stride + kStep);
  void* start = storage.data();
  size_t space_bytes = storage.size() * sizeof(Sample);
  std::align(kStep * sizeof(Sample), count * stride * sizeof(Sample), start,
             space_bytes);
  std::vector<Sample*> planes(count);
  for (size_t i = 0; i < count; ++i) {
    planes[i] = static_cast<Sample*>(start) + i * stride;
  }
  return planes;
}

}  // namespace

BlockBuffer::BlockBuffer(AudioFormat format, size_t capacity_frames)
    : format_(std::move(format)), capacity_frames_(capacity_frames) {
  const size_t count = format_.channel_count();
  planes_ = LayOutPlanes(samples_, count, capacity_frames);
  if (format_.integer_bits != 0) {
    integer_planes_ = LayOutPlanes(integers_, count, capacity_frames);
  }
}

AudioBlock BlockBuffer::View(size_t frames) const {
  return {.format = &format_,
          .frames = frames,
          .planes = planes_.data(),
          .integer_planes =
              integer_planes_.empty() ? nullptr : integer_planes_.data()};
}

}  // namespace loudmill
