#include "service/jobs/analysis_protos.h"

#include <cmath>
#include <string>

namespace loudmill {
namespace {

template <typename Message>
void SetFigure(Message& message, void (Message::*set)(double),
               std::optional<double> value) {
  if (value) (message.*set)(RoundFigure(*value));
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
  SetFigure(proto, &Proto::set_dialogue_lufs, figures.dialogue_lufs);
  SetFigure(proto, &Proto::set_dialogue_percent, figures.dialogue_percent);
  if (figures.dialogue_is_unsure) proto.set_dialogue_is_unsure(true);
  SetFigure(proto, &Proto::set_ungated_dialogue_lufs,
            figures.ungated_dialogue_lufs);
  SetFigure(proto, &Proto::set_dialnorm_lufs, figures.dialnorm_lufs);
  if (const std::optional<HeardLoudness>& heard = figures.heard) {
    SetFigure(proto, &Proto::set_heard_lufs, heard->integrated_lufs);
    SetFigure(proto, &Proto::set_heard_dialogue_lufs, heard->dialogue_lufs);
    SetFigure(proto, &Proto::set_heard_ungated_dialogue_lufs,
              heard->ungated_dialogue_lufs);
  }
  return proto;
}

v1::DeclaredLoudness ToProto(const DeclaredLoudness& declared) {
  v1::DeclaredLoudness proto;
  proto.set_source(declared.source);
  *proto.mutable_loudness() = ToProto(
      LoudnessFigures{.integrated_lufs = declared.programme_lufs,
                      .range_lu = declared.range_lu,
                      .max_momentary_lufs = declared.max_momentary_lufs,
                      .max_short_term_lufs = declared.max_short_term_lufs,
                      .true_peak_dbtp = declared.true_peak_dbtp,
                      .sample_peak_dbfs = declared.sample_peak_dbfs,
                      .dialogue_lufs = declared.anchor_lufs});
  return proto;
}

v1::Reading ToProto(const Reading& reading) {
  using Proto = v1::Reading;
  Proto proto;
  proto.set_time_seconds(RoundFigure(reading.time_seconds));
  SetFigure(proto, &Proto::set_momentary_lufs, reading.momentary_lufs);
  SetFigure(proto, &Proto::set_short_term_lufs, reading.short_term_lufs);
  SetFigure(proto, &Proto::set_true_peak_dbtp, reading.true_peak_dbtp);
  return proto;
}

v1::TimeRange ToProto(const TimeRange& range) {
  v1::TimeRange proto;
  proto.set_start_seconds(RoundFigure(range.start_seconds));
  proto.set_end_seconds(RoundFigure(range.end_seconds));
  return proto;
}

v1::Overview ToProto(const Overview& overview, double start_seconds) {
  v1::Overview proto;
  proto.set_start_seconds(RoundFigure(start_seconds));
  proto.set_step_seconds(RoundFigure(overview.step_seconds()));
  for (const Overview::Point& point : overview.points()) {
    using Proto = v1::Overview::Point;
    Proto& to = *proto.add_points();
    SetFigure(to, &Proto::set_max_momentary_lufs, point.max_momentary_lufs);
    SetFigure(to, &Proto::set_max_short_term_lufs, point.max_short_term_lufs);
    SetFigure(to, &Proto::set_min_short_term_lufs, point.min_short_term_lufs);
    SetFigure(to, &Proto::set_true_peak_dbtp, point.true_peak_dbtp);
    SetFigure(to, &Proto::set_mean_short_term_lufs,
              point.mean_short_term_lufs());
  }
  for (const auto& [low_lufs, readings] : overview.histogram()) {
    v1::Overview::Bin& bin = *proto.add_short_term_histogram();
    bin.set_low_lufs(low_lufs);
    bin.set_seconds(
        RoundFigure(static_cast<double>(readings) * Overview::kReadingSeconds));
  }
  return proto;
}

v1::Limits ToProto(const Limits& limits) {
  using Proto = v1::Limits;
  Proto proto;
  SetFigure(proto, &Proto::set_target_lufs, limits.target_lufs);
  SetFigure(proto, &Proto::set_min_lufs, limits.min_lufs);
  SetFigure(proto, &Proto::set_max_lufs, limits.max_lufs);
  SetFigure(proto, &Proto::set_max_true_peak_dbtp, limits.max_true_peak_dbtp);
  SetFigure(proto, &Proto::set_max_short_term_lufs, limits.max_short_term_lufs);
  SetFigure(proto, &Proto::set_max_momentary_lufs, limits.max_momentary_lufs);
  SetFigure(proto, &Proto::set_max_range_lu, limits.max_range_lu);
  return proto;
}

v1::Compliance::Basis ToProto(Basis basis) {
  return basis == Basis::kDialogue ? v1::Compliance::DIALOGUE
                                   : v1::Compliance::FULL_MIX;
}

v1::Finding ToProto(const Finding& finding) {
  using Proto = v1::Finding;
  Proto proto;
  proto.set_rule(std::string(RuleName(finding.rule)));
  proto.set_severity(finding.severity == Severity::kFailure ? Proto::FAILURE
                                                            : Proto::WARNING);
  SetFigure(proto, &Proto::set_limit, finding.limit);
  SetFigure(proto, &Proto::set_measured, finding.measured);
  proto.set_unit(finding.unit);
  SetFigure(proto, &Proto::set_time_seconds, finding.time_seconds);
  SetFigure(proto, &Proto::set_end_seconds, finding.end_seconds);
  for (const Channel channel : finding.channels) {
    proto.add_channels(std::string(ChannelName(channel)));
  }
  proto.set_message(finding.message);
  return proto;
}

v1::Compliance ToProto(const Profile& profile, const Judgement& judgement) {
  using Proto = v1::Compliance;
  Proto proto;
  proto.set_profile(profile.name);
  proto.set_title(profile.title);
  proto.set_verdict(judgement.passed ? Proto::PASS : Proto::FAIL);
  for (const Finding& finding : judgement.findings) {
    *proto.add_findings() = ToProto(finding);
  }
  const Remedy& remedy = judgement.remedy;
  SetFigure(proto, &Proto::set_suggested_gain_db, remedy.gain_db);
  proto.set_gain_alone_fixes(remedy.gain_alone_fixes);
  proto.set_advice(remedy.advice);
  proto.set_basis(ToProto(judgement.terms.basis));
  SetFigure(proto, &Proto::set_judged_lufs, judgement.terms.judged_lufs);
  *proto.mutable_limits() = ToProto(judgement.terms.limits);
  proto.set_doubt(judgement.doubt);
  if (const auto& other = judgement.other_basis) {
    Proto::OtherBasis& basis = *proto.mutable_other_basis();
    basis.set_basis(ToProto(other->basis));
    SetFigure(basis, &Proto::OtherBasis::set_judged_lufs, other->judged_lufs);
    basis.set_verdict(judgement.passed ? Proto::FAIL : Proto::PASS);
  }
  return proto;
}

}  // namespace loudmill
