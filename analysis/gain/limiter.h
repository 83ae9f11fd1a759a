#ifndef ANALYSIS_GAIN_LIMITER_H_
#define ANALYSIS_GAIN_LIMITER_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "audio/block.h"

namespace loudmill {

// Where a limiter turned the audio down by more than 0.01 dB.
struct Limiting {
  struct Episode {
    double start_seconds = 0;
    double end_seconds = 0;
    double max_reduction_db = 0;
  };
  static constexpr size_t kMostEpisodes = 100;

  double seconds = 0;
  double max_reduction_db = 0;
  size_t episode_count = 0;
  std::vector<Episode> episodes;  // The deepest, in order of time.
};

// A source with its true peaks held to a ceiling. All channels share one gain.
// Length, timing and every sample away from a peak are kept.
class Limiter final : public BlockSource {
 public:
  Limiter(BlockSource& source, double ceiling_dbtp);
  ~Limiter() override;

  absl::StatusOr<AudioBlock> Next() override;

  // Of the audio given out so far.
  const Limiting& limiting() const { return limiting_; }

 private:
  class Run;

  void Record(double seconds, float cut);

  BlockSource& source_;
  float ceiling_;
  std::unique_ptr<Run> run_;  // The audio since the latest change of format.
  AudioBlock waiting_;        // The block that ended it.
  bool has_ended_ = false;
  std::vector<float> cuts_;
  double seconds_ = 0;
  float episode_cut_ = 0;  // The deepest of the latest episode.
  Limiting limiting_;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_LIMITER_H_
