// Audio as a receiver plays it: each stretch turned up or down by the dialnorm
// that was sent with it.

#ifndef ANALYSIS_GAIN_RECEIVER_H_
#define ANALYSIS_GAIN_RECEIVER_H_

#include <cstddef>
#include <optional>

#include "audio/block.h"
#include "audio/metadata.h"

namespace loudmill {

// Figures "as heard" are those of a receiver that plays to this, the level of
// ATSC A/85. Audio that comes without dialnorm is taken to be at it.
inline constexpr double kHeardReferenceLufs = -24;

inline std::optional<double> DialnormOf(const AudioBlock& block) {
  return block.metadata != nullptr ? block.metadata->dialnorm_lufs
                                   : std::nullopt;
}

// From as coded to as heard.
inline double HeardGainDb(std::optional<double> dialnorm_lufs) {
  return kHeardReferenceLufs - dialnorm_lufs.value_or(kHeardReferenceLufs);
}

class Receiver final : public BlockSource {
 public:
  // Without a target it plays to the first dialnorm, and so leaves a stream
  // alone until that changes. Audio without one is at `assumed_lufs`.
  Receiver(BlockSource& source, std::optional<double> target_lufs,
           double assumed_lufs = kHeardReferenceLufs)
      : source_(source),
        target_lufs_(target_lufs),
        assumed_lufs_(assumed_lufs) {}

  // Blocks come with the target as their dialnorm.
  absl::StatusOr<AudioBlock> Next() override;

  bool has_acted() const { return has_acted_; }
  std::optional<double> target_lufs() const { return target_lufs_; }

 private:
  BlockSource& source_;
  std::optional<double> target_lufs_;
  double assumed_lufs_;
  std::optional<float> gain_;
  float earlier_gain_ = 1;
  size_t ramp_frames_left_ = 0;
  bool has_acted_ = false;
  StreamMetadata metadata_;
  BlockBuffer output_;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_RECEIVER_H_
