#ifndef MEDIA_FIX_CORRECTION_H_
#define MEDIA_FIX_CORRECTION_H_

#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "analysis/compliance/compliance.h"
#include "media/fix/fix.h"
#include "media/fix/plan.h"
#include "media/level/level_search.h"

namespace loudmill {

// What a check found in one stretch.
struct Verdict {
  const Evidence& evidence;
  const Judgement& judgement;
};

// Decides what to do to one stretch: the least at first, and more each time
// that the result still fails.
class Correction {
 public:
  // Where a stretch's audio can be read, as it was and as it is now.
  struct Readers {
    JobContext& original;
    JobContext& draft;
  };

  // `options` must outlive this, and so must `plan`, whose stretches it
  // ignores.
  // `segment` is null for a whole programme.
  Correction(const FixOptions& options, const Plan& plan, TimeRange range,
             const Segment* segment);

  // Makes the metadata state what was measured, whatever the verdict.
  void Declare(const Verdict& verdict);

  // Goes further, after the stretch has failed as it is planned now. Returns
  // why it cannot pass, if nothing is left to try.
  absl::StatusOr<std::optional<std::string>> Revise(const Verdict& failed,
                                                    const Readers& readers);

  const Stretch& stretch() const { return stretch_; }
  // Whether loudnessInfo, 'ludt' and 'bext' are to be written in any case.
  bool declares() const { return declares_; }

 private:
  bool has_dialnorm() const {
    return (plan_.tracks.size() == 1 || plan_.is_carried) &&
           plan_.tracks[0].is_ac3();
  }
  // As it is coded, whatever a receiver makes of it.
  std::optional<double> CodedLufs(const LoudnessFigures& figures) const;
  bool TryMetadata(const Verdict& failed);
  std::optional<std::string> WhyNoGain() const;
  // FAILED_PRECONDITION says why there is no level.
  absl::Status NextLevel(const Verdict& failed, const Readers& readers);
  void PoseProblem(const Verdict& failed);
  absl::Status StartSearch(JobContext& original);
  absl::StatusOr<LevelOutcome> Measure(JobContext& context,
                                       const Level& level) const;

  const FixOptions& options_;
  const Plan& plan_;
  Profile profile_;  // As it applies to this stretch.
  bool is_segment_;
  Stretch stretch_;
  bool declares_ = false;
  int metadata_trials_ = 0;

  double aim_lufs_ = 0;
  LevelProblem problem_;
  std::optional<LevelSearch> search_;
  int searches_ = 0;
};

}  // namespace loudmill

#endif  // MEDIA_FIX_CORRECTION_H_
