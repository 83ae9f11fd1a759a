// How a programme's level is changed, and the stages that do it.

#ifndef MEDIA_LEVEL_LEVEL_H_
#define MEDIA_LEVEL_LEVEL_H_

#include <optional>
#include <vector>

#include "analysis/gain/amplifier.h"
#include "analysis/gain/leveller.h"
#include "analysis/gain/limiter.h"
#include "audio/block.h"

namespace loudmill {

// Times count from the programme's first block.
struct Level {
  double gain_db = 0;
  std::optional<double> ceiling_dbtp = {};  // The limiter's, if it is needed.
  std::vector<PeakCut> peak_cuts = {};      // Where the codec overshoots.
  std::vector<float> leveller_cuts_db = {};

  bool is_gain_alone() const {
    return !ceiling_dbtp && leveller_cuts_db.empty();
  }
  bool changes_nothing() const { return gain_db == 0 && is_gain_alone(); }
};

// A source at that level: the leveller, the gain, and then the limiter. Length
// and timing are kept. A level that changes nothing keeps exact integers too.
class LevelledSource final : public BlockSource {
 public:
  LevelledSource(BlockSource& source, const Level& level)
      : leveller_(source, level.leveller_cuts_db),
        amplifier_(leveller_, level.gain_db) {
    if (level.ceiling_dbtp)
      limiter_.emplace(amplifier_, *level.ceiling_dbtp, level.peak_cuts);
  }

  absl::StatusOr<AudioBlock> Next() override {
    return limiter_ ? limiter_->Next() : amplifier_.Next();
  }

  // Each is absent unless that stage has acted.
  std::optional<Limiting> limiting() const {
    return limiter_ ? IfAny(limiter_->limiting()) : std::nullopt;
  }
  std::optional<Limiting> levelling() const {
    return IfAny(leveller_.levelling());
  }

 private:
  static std::optional<Limiting> IfAny(const Limiting& cuts) {
    return cuts.episode_count != 0 ? std::optional(cuts) : std::nullopt;
  }

  Leveller leveller_;
  Amplifier amplifier_;
  std::optional<Limiter> limiter_;
};

}  // namespace loudmill

#endif  // MEDIA_LEVEL_LEVEL_H_
