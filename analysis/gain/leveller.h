// A slow gain that rides down the passages that are too loud, and leaves the
// rest of a programme alone.

#ifndef ANALYSIS_GAIN_LEVELLER_H_
#define ANALYSIS_GAIN_LEVELLER_H_

#include <optional>
#include <span>
#include <vector>

#include "analysis/gain/limiter.h"
#include "analysis/measurement.h"
#include "audio/block.h"

namespace loudmill {

// A programme is planned in steps of 100 ms. `powers` have one for each, as in
// loudness/lufs.h, and `cuts_db` say how far it is turned down.
inline constexpr double kLevellerStepSeconds = 0.1;

// In the loudness of the input.
struct LoudnessCeilings {
  std::optional<double> short_term_lufs = {};
  std::optional<double> momentary_lufs = {};
};

// The cuts that keep every window under `ceilings`; empty if it is already.
std::vector<float> PlanCuts(std::span<const float> powers,
                            const LoudnessCeilings& ceilings);

// The windows of the programme after those cuts. It has no peaks or dialogue.
Measurement PredictLevelled(std::span<const float> powers,
                            std::span<const float> cuts_db);

// About the highest short-term ceiling that brings the loudness range down to
// `range_lu`. Absent if the range is no wider than that.
std::optional<double> CeilingForRange(std::span<const float> powers,
                                      double range_lu);

// A source with those cuts, which count from its first block. All channels
// share one gain. Blocks without a cut pass on untouched.
class Leveller final : public BlockSource {
 public:
  Leveller(BlockSource& source, std::vector<float> cuts_db);

  absl::StatusOr<AudioBlock> Next() override;

  // Of the whole plan.
  const Limiting& levelling() const { return levelling_; }

 private:
  float GainAt(double seconds) const;

  BlockSource& source_;
  std::vector<float> step_gains_;  // At the middle of each step.
  Limiting levelling_;
  double seconds_ = 0;
  std::vector<float> gains_;  // Of one block.
  BlockBuffer output_;
};

}  // namespace loudmill

#endif  // ANALYSIS_GAIN_LEVELLER_H_
