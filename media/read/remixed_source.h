#ifndef MEDIA_READ_REMIXED_SOURCE_H_
#define MEDIA_READ_REMIXED_SOURCE_H_

#include <optional>
#include <utility>
#include <vector>

#include "audio/block.h"
#include "audio/metadata.h"

namespace loudmill {

// A source in one layout, whatever its own is or becomes. A channel keeps its
// position if the layout has it, and is otherwise mixed in by the mix levels
// that come with it, or else by ITU-R BS.775.
class RemixedSource final : public BlockSource {
 public:
  RemixedSource(BlockSource& source, ChannelLayout layout)
      : source_(source), layout_(std::move(layout)) {}

  absl::StatusOr<AudioBlock> Next() override;

 private:
  BlockSource& source_;
  ChannelLayout layout_;
  ChannelLayout source_layout_;
  std::optional<MixLevels> levels_;
  std::vector<float> matrix_;
  BlockBuffer output_;
};

}  // namespace loudmill

#endif  // MEDIA_READ_REMIXED_SOURCE_H_
