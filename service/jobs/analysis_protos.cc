#include "service/jobs/analysis_protos.h"

#include <cmath>

namespace loudmill {
namespace {

template <typename Message>
void SetFigure(Message& message, void (Message::*set)(double),
               std::optional<double> value) {
  if (value) (message.*set)(RoundFigure(*value));
}

v1::Finding ToProto(const Finding& finding) {
  using Proto = v1::Finding;
  Proto proto;
  proto.set_rule(finding.rule);
  proto.set_severity(finding.severity == Severity::kFailure ? Proto::FAILURE
                                                            : Proto::WARNING);
  SetFigure(proto, &Proto::set_limit, finding.limit);
  SetFigure(proto, &Proto::set_measured, finding.measured);
  proto.set_unit(finding.unit);
  SetFigure(proto, &Proto::set_time_seconds, finding.time_seconds);
  proto.set_message(finding.message);
  return proto;
}

}  // namespace

double RoundFigure(double value) {
  return std::round(value * 100) / 100 + 0.0;  // Adding 0 turns -0 into 0.
}

v1::Loudness ToProto(const LoudnessFigures& figures) {
  using Proto = v1::Loudness;
  Proto proto;
  SetFigure(proto, &Proto::set_integrated_lufs, figures.integrated_lufs);
  SetFigure(proto, &Proto::set_range_lu, figures.range_lu);
  SetFigure(proto, &Proto::set_range_low_lufs, figures.range_low_lufs);
  SetFigure(proto, &Proto::set_range_high_lufs, figures.range_high_lufs);
  SetFigure(proto, &Proto::set_max_momentary_lufs, figures.max_momentary_lufs);
  SetFigure(proto, &Proto::set_max_short_term_lufs,
            figures.max_short_term_lufs);
  SetFigure(proto, &Proto::set_true_peak_dbtp, figures.true_peak_dbtp);
  SetFigure(proto, &Proto::set_sample_peak_dbfs, figures.sample_peak_dbfs);
  return proto;
}

v1::Compliance ToProto(const Profile& profile, const Judgement& judgement) {
  using Proto = v1::Compliance;
  Proto proto;
  proto.set_profile(profile.name);
  proto.set_verdict(judgement.passed ? Proto::PASS : Proto::FAIL);
  for (const Finding& finding : judgement.findings) {
    *proto.add_findings() = ToProto(finding);
  }
  SetFigure(proto, &Proto::set_suggested_gain_db, judgement.suggested_gain_db);
  return proto;
}

}  // namespace loudmill
