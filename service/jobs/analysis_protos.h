// The results of analysis/ as the API has them.

#ifndef SERVICE_JOBS_ANALYSIS_PROTOS_H_
#define SERVICE_JOBS_ANALYSIS_PROTOS_H_

#include "analysis/compliance/compliance.h"
#include "analysis/figures.h"
#include "proto/compliance.pb.h"
#include "proto/loudness.pb.h"

namespace loudmill {

// To a hundredth, which is finer than any standard asks and hides the last
// bits, in which instruction sets differ.
double RoundFigure(double value);

v1::Loudness ToProto(const LoudnessFigures& figures);
v1::Compliance ToProto(const Profile& profile, const Judgement& judgement);

}  // namespace loudmill

#endif  // SERVICE_JOBS_ANALYSIS_PROTOS_H_
