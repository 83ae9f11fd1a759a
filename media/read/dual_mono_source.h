#ifndef MEDIA_READ_DUAL_MONO_SOURCE_H_
#define MEDIA_READ_DUAL_MONO_SOURCE_H_

#include <array>
#include <cstdint>

#include "audio/block.h"
#include "audio/status.h"

namespace loudmill {

// Mono as it is heard from both loudspeakers of a stereo pair, 3 LU louder.
// Other audio passes as it is.
class DualMonoSource final : public BlockSource {
 public:
  explicit DualMonoSource(BlockSource& source) : source_(source) {}

  static AudioFormat FormatFor(AudioFormat format) {
    if (format.channel_count() == 1) format.layout = {Channel::kL, Channel::kR};
    return format;
  }

  absl::StatusOr<AudioBlock> Next() override {
    ASSIGN_OR_RETURN(AudioBlock block, source_.Next());
    if (block.empty() || block.channel_count() != 1) return block;
    format_ = FormatFor(*block.format);
    block.format = &format_;
    planes_.fill(block.planes[0]);
    block.planes = planes_.data();
    if (block.integer_planes != nullptr) {
      integer_planes_.fill(block.integer_planes[0]);
      block.integer_planes = integer_planes_.data();
    }
    return block;
  }

 private:
  BlockSource& source_;
  AudioFormat format_;
  std::array<const float*, 2> planes_ = {};
  std::array<const int32_t*, 2> integer_planes_ = {};
};

}  // namespace loudmill

#endif  // MEDIA_READ_DUAL_MONO_SOURCE_H_
