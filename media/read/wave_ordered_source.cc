#include "media/read/wave_ordered_source.h"

#include "audio/status.h"

namespace loudmill {

WaveOrderedSource::WaveOrderedSource(BlockSource& source,
                                     const AudioFormat& expected)
    : source_(source) {
  Adopt(expected);
}

absl::StatusOr<AudioBlock> WaveOrderedSource::Next() {
  ASSIGN_OR_RETURN(AudioBlock block, source_.Next());
  if (block.empty()) return block;
  if (*block.format != source_format_) Adopt(*block.format);
  const bool has_integers = block.integer_planes != nullptr;
  for (size_t i = 0; i < order_.size(); ++i) {
    planes_[i] = block.planes[order_[i]];
    if (has_integers) integer_planes_[i] = block.integer_planes[order_[i]];
  }
  block.format = &format_;
  block.planes = planes_.data();
  if (has_integers) block.integer_planes = integer_planes_.data();
  return block;
}

void WaveOrderedSource::Adopt(const AudioFormat& source_format) {
  source_format_ = format_ = source_format;
  order_ = WaveOrder(source_format.layout);
  for (size_t i = 0; i < order_.size(); ++i) {
    format_.layout[i] = source_format.layout[order_[i]];
  }
  planes_.resize(order_.size());
  integer_planes_.resize(order_.size());
}

}  // namespace loudmill
