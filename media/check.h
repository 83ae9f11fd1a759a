#ifndef MEDIA_CHECK_H_
#define MEDIA_CHECK_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "analysis/compliance/compliance.h"
#include "container/mp4/box.h"
#include "media/job_context.h"
#include "media/measure_programme.h"
#include "media/read/each_programme.h"

namespace loudmill {

struct CheckOptions {
  MediaInput input = {};
  Selection selection = {};
  Profile profile = {};
  Metering metering = {};
  // The programme around this advert, measured with its dialogue.
  std::optional<LoudnessFigures> programme = {};
  // Judges this downmix in place of the channels as they are.
  Listening::Downmix downmix = Listening::Downmix::kNone;
};

struct CheckResult {
  MeasuredProgramme measured;
  mp4::Bytes boxes;  // The figures as a 'ludt'; none of a downmix.
  // A recording with segments is a mixture, so they are judged in its place.
  // This then has a finding for each that fails, and no terms but the limits.
  Judgement judgement;
  std::vector<Judgement> segments;  // One for each of `measured.segments`.
};

absl::StatusOr<ProgrammeOutcomes<CheckResult>> Check(
    const CheckOptions& options, JobContext& context);

// The judging alone: fills in the rest of `result` from its `measured`.
void JudgeMeasured(const CheckOptions& options, CheckResult& result);

// False too if one of them could not be checked.
bool AllPassed(const ProgrammeOutcomes<CheckResult>& outcomes);

}  // namespace loudmill

#endif  // MEDIA_CHECK_H_
