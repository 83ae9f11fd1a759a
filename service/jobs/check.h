#ifndef SERVICE_JOBS_CHECK_H_
#define SERVICE_JOBS_CHECK_H_

#include "absl/status/statusor.h"
#include "media/check.h"
#include "media/job_context.h"
#include "proto/check.pb.h"

namespace loudmill {

// As much of the programme around an advert as a comparison needs.
LoudnessFigures ProgrammeFromProto(const v1::Loudness& stated);

// The head of a verdict that only sums up others.
v1::Compliance VerdictSummary(const Profile& profile, bool passed);

absl::StatusOr<v1::CheckResponse> DescribeChecks(
    const CheckOptions& options,
    const ProgrammeOutcomes<CheckResult>& outcomes);

// Errors name the input.
absl::StatusOr<v1::CheckResponse> RunCheck(const v1::CheckRequest& request,
                                           JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_CHECK_H_
