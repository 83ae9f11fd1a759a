#include "media/read/remixed_source.h"

#include <algorithm>

#include "audio/reuse_buffer.h"
#include "audio/status.h"
#include "codec/downmix.h"

namespace loudmill {
namespace {

MixMatrix MatrixBetween(const ChannelLayout& from, const ChannelLayout& to,
                        const std::optional<MixLevels>& levels) {
  const size_t columns = from.size();
  MixMatrix matrix(to.size() * columns);
  const bool is_unplaced = std::count(from.begin(), from.end(),
                                      Channel::kUnknown) == std::ssize(from);
  if (is_unplaced && columns == to.size()) {  // Such as dual mono, as stereo.
    for (size_t i = 0; i < columns; ++i) matrix[i * columns + i] = 1;
    return matrix;
  }
  // WAVE order puts the front pair first.
  const size_t front_channels = std::min<size_t>(to.size(), 2);
  const MixMatrix folded = levels ? LoRoMatrix(from, front_channels, *levels)
                                  : Bs775Matrix(from, front_channels);
  for (size_t column = 0; column < columns; ++column) {
    const size_t row =
        std::find(to.begin(), to.end(), from[column]) - to.begin();
    if (row < to.size()) {
      matrix[row * columns + column] = 1;
      continue;
    }
    for (size_t front = 0; front < front_channels; ++front) {
      matrix[front * columns + column] = folded[front * columns + column];
    }
  }
  return matrix;
}

}  // namespace

absl::StatusOr<AudioBlock> RemixedSource::Next() {
  ASSIGN_OR_RETURN(const AudioBlock block, source_.Next());
  if (block.empty() || block.format->layout == layout_) return block;
  const std::optional<MixLevels> levels =
      block.metadata != nullptr ? block.metadata->mix_levels : std::nullopt;
  if (block.format->layout != source_layout_ || levels != levels_) {
    levels_ = levels;
    source_layout_ = block.format->layout;
    matrix_ = MatrixBetween(source_layout_, layout_, levels);
  }
  ReuseBuffer(output_, block.format->sample_rate_hz, layout_, block.frames);
  Mix(matrix_, block, output_);
  return ViewInPlaceOf(output_, block);
}

}  // namespace loudmill
