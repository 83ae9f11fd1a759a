#ifndef ANALYSIS_GAIN_LIMITER_H_
#define ANALYSIS_GAIN_LIMITER_H_

#include <cstddef>
#include <memory>
#include <vector>

#include "audio/block.h"

namespace loudmill {

// Where a limiter or a leveller turned the audio down by more than 0.01 dB.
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

// Sums cuts up, in order of time.
class CutLog {
 public:
  // `cut` is 1 minus the gain.
  void Add(double seconds, double duration_seconds, float cut) {
    constexpr float kLeastReportedCut = 0.00115F;  // 0.01 dB.
    if (cut >= kLeastReportedCut) Record(seconds, duration_seconds, cut);
  }

  const Limiting& limiting() const { return limiting_; }

 private:
  void Record(double seconds, double duration_seconds, float cut);

  float episode_cut_ = 0;  // The deepest of the latest episode.
  Limiting limiting_;
};

// A stretch that is turned down on top of what its peaks need. Its times count
// from the source's first block.
struct PeakCut {
  double start_seconds = 0;
  double end_seconds = 0;
  double cut_db = 0;
};

// A source with its true peaks held to a ceiling. All channels share one gain.
// Length, timing and every sample away from a peak are kept.
class Limiter final : public BlockSource {
 public:
  // `peak_cuts` are in order of time.
  Limiter(BlockSource& source, double ceiling_dbtp,
          std::vector<PeakCut> peak_cuts = {});
  ~Limiter() override;

  absl::StatusOr<AudioBlock> Next() override;

  // Of the audio given out so far.
  const Limiting& limiting() const { return log_.limiting(); }

 private:
  class Run;

  BlockSource& source_;
  float ceiling_;
  std::vector<PeakCut> peak_cuts_;
  std::unique_ptr<Run> run_;  // The audio since the latest change of format.
  AudioBlock waiting_;        // The block that ended it.
  bool has_ended_ = false;
  std::vector<float> cuts_;
  double seconds_ = 0;
  CutLog log_;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_LIMITER_H_
