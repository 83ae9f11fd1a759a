#ifndef MEDIA_READ_WAVE_ORDERED_SOURCE_H_
#define MEDIA_READ_WAVE_ORDERED_SOURCE_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "audio/block.h"

namespace loudmill {

// A source's channels in WAVE order, so that the same audio gives the same
// result from any codec. Only pointers move.
class WaveOrderedSource final : public BlockSource {
 public:
  // `expected` is the source's format until a block says otherwise.
  WaveOrderedSource(BlockSource& source, const AudioFormat& expected);

  absl::StatusOr<AudioBlock> Next() override;

  const AudioFormat& format() const { return format_; }

 private:
  void Adopt(const AudioFormat& source_format);

  BlockSource& source_;
  AudioFormat source_format_;
  AudioFormat format_;
  std::vector<size_t> order_;
  std::vector<const float*> planes_;
  std::vector<const int32_t*> integer_planes_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_WAVE_ORDERED_SOURCE_H_
