// The results of analysis/ as the API has them.

#ifndef SERVICE_JOBS_ANALYSIS_PROTOS_H_
#define SERVICE_JOBS_ANALYSIS_PROTOS_H_

#include "analysis/compliance/compliance.h"
#include "analysis/figures.h"
#include "analysis/survey/overview.h"
#include "audio/notes.h"
#include "proto/audio.pb.h"
#include "proto/compliance.pb.h"
#include "proto/loudness.pb.h"

namespace loudmill {

// To a hundredth, which is finer than any standard asks and hides the last
// bits, in which instruction sets differ.
double RoundFigure(double value);

v1::Loudness ToProto(const LoudnessFigures& figures);
v1::DeclaredLoudness ToProto(const DeclaredLoudness& declared);
v1::Reading ToProto(const Reading& reading);
v1::TimeRange ToProto(const TimeRange& range);
v1::Overview ToProto(const Overview& overview, double start_seconds);
v1::Limits ToProto(const Limits& limits);
v1::Compliance::Basis ToProto(Basis basis);
v1::Finding ToProto(const Finding& finding);
v1::Compliance ToProto(const Profile& profile, const Judgement& judgement);

}  // namespace loudmill

#endif  // SERVICE_JOBS_ANALYSIS_PROTOS_H_
