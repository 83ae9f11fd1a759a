#include "service/jobs/fix.h"

#include <algorithm>
#include <string>

#include "audio/status.h"
#include "media/fix/fix.h"
#include "service/jobs/check.h"
#include "service/jobs/metering_protos.h"
#include "service/jobs/profiles.h"
#include "service/jobs/transcode.h"

namespace loudmill {
namespace {

absl::StatusOr<FixOptions> OptionsOf(const v1::FixRequest& request) {
  if (!v1::FixRequest::Method_IsValid(request.method())) {
    return absl::InvalidArgumentError("method has no valid value");
  }
  // The API numbers its methods as the plain ones are.
  FixOptions options = {
      .check = {.input = FromProto(request.media()),
                .selection = FromProto(request.selection()),
                .metering = FromProto(request.metering())},
      .has_profile = !request.profile().empty() || request.has_profile_text(),
      .destination = FromProto(request.destination()),
      .method = static_cast<FixMethod>(request.method()),
      .is_dry_run = request.dry_run()};
  if (request.has_programme()) {
    options.check.programme = ProgrammeFromProto(request.programme());
  }
  if (options.has_profile) {
    ASSIGN_OR_RETURN(options.check.profile, RequestedProfile(request));
  }
  return options;
}

v1::FixResult::Step ToProto(FixStep step) {
  return static_cast<v1::FixResult::Step>(v1::FixResult::NONE +
                                          static_cast<int>(step));
}

// `before` is the check of the change's programme.
void Describe(const FixChange& change, const v1::CheckResponse& before,
              v1::FixResult::Change& proto) {
  proto.set_programme_index(change.programme_index);
  if (change.segment_index) {
    *proto.mutable_segment() =
        before.segments(static_cast<int>(*change.segment_index)).segment();
  }
  proto.set_method(ToProto(change.step()));
  if (change.gain_db) proto.set_gain_db(RoundFigure(*change.gain_db));
  if (change.limiting) *proto.mutable_limiting() = ToProto(*change.limiting);
  if (change.levelling) *proto.mutable_levelling() = ToProto(*change.levelling);
  if (change.dialnorm_lufs) proto.set_dialnorm_lufs(*change.dialnorm_lufs);
  for (const std::string& name : change.metadata) proto.add_metadata(name);
  proto.set_coded_again(change.is_coded_again);
}

void ClearVerdicts(v1::CheckResponse& check) {
  check.clear_compliance();
  for (v1::CheckedSegment& segment : *check.mutable_segments())
    segment.clear_compliance();
  for (v1::CheckResponse& programme : *check.mutable_programmes())
    ClearVerdicts(programme);
}

void SetInput(const std::string& name, v1::CheckResponse& check) {
  check.set_input(name);
  for (v1::CheckResponse& programme : *check.mutable_programmes())
    programme.set_input(name);
}

}  // namespace

absl::StatusOr<v1::FixResponse> RunFix(const v1::FixRequest& request,
                                       JobContext& context) {
  ASSIGN_OR_RETURN(const FixOptions options, OptionsOf(request));
  ASSIGN_OR_RETURN(const FixResult fixed, Fix(options, context));
  v1::FixResponse response;
  v1::FixResult& result = *response.mutable_result();
  result.set_input(options.check.input.display_name());
  result.set_dry_run(options.is_dry_run);
  ASSIGN_OR_RETURN(*result.mutable_before(),
                   DescribeChecks(options.check, fixed.before));
  if (options.has_profile) {
    *result.mutable_compliance() =
        VerdictSummary(options.check.profile, !fixed.refusal);
  }
  if (fixed.refusal) {
    result.mutable_compliance()->set_advice(*fixed.refusal);
    return response;
  }
  result.set_output(fixed.output_name);
  ASSIGN_OR_RETURN(*result.mutable_after(),
                   DescribeChecks(options.check, fixed.after));
  SetInput(fixed.output_name, *result.mutable_after());
  if (!options.has_profile) {
    ClearVerdicts(*result.mutable_before());
    ClearVerdicts(*result.mutable_after());
  }
  FixStep furthest = FixStep::kNone;
  for (const FixChange& change : fixed.changes) {
    const v1::CheckResponse& before = result.before();
    Describe(change,
             before.programmes().empty()
                 ? before
                 : before.programmes(static_cast<int>(change.programme_index)),
             *result.add_changes());
    furthest = std::max(furthest, change.step());
  }
  result.set_method(ToProto(furthest));
  for (const std::string& warning : fixed.warnings)
    result.add_warnings(warning);
  return response;
}

}  // namespace loudmill
