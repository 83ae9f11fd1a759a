#include "service/jobs/check.h"

#include "audio/status.h"
#include "media/read/media_file.h"
#include "service/jobs/box_protos.h"
#include "service/jobs/metering_protos.h"
#include "service/jobs/profiles.h"
#include "service/jobs/provenance.h"

namespace loudmill {
namespace {

constexpr uint32_t kReportPoints = 360;

absl::Status DescribeCheck(const Profile& profile, const CheckResult& result,
                           v1::CheckResponse& response) {
  Describe(result.measured, response);
  if (!result.boxes.empty()) {
    ASSIGN_OR_RETURN(*response.mutable_boxes(),
                     DescribeBoxes(result.boxes, {}));
  }
  v1::Compliance& compliance = *response.mutable_compliance() =
      ToProto(profile, result.judgement);
  if (!result.segments.empty()) compliance.clear_basis();
  int index = 0;
  for (const Judgement& judgement : result.segments) {
    *response.mutable_segments(index++)->mutable_compliance() =
        ToProto(profile, judgement);
  }
  const ClockNamer namer(result.measured.clocks, result.measured.timeline);
  NameTimes(namer, compliance);
  for (v1::CheckedSegment& part : *response.mutable_segments())
    NameTimes(namer, *part.mutable_compliance());
  return absl::OkStatus();
}

}  // namespace

LoudnessFigures ProgrammeFromProto(const v1::Loudness& stated) {
  LoudnessFigures figures = {.dialogue_percent = stated.dialogue_percent()};
  if (stated.has_integrated_lufs()) {
    figures.integrated_lufs = stated.integrated_lufs();
  }
  if (stated.has_dialogue_lufs()) {
    figures.dialogue_lufs = stated.dialogue_lufs();
  }
  if (stated.has_ungated_dialogue_lufs()) {
    figures.ungated_dialogue_lufs = stated.ungated_dialogue_lufs();
  }
  if (stated.has_heard_lufs()) {
    figures.heard = {.integrated_lufs = stated.heard_lufs()};
    if (stated.has_heard_ungated_dialogue_lufs()) {
      figures.heard->ungated_dialogue_lufs =
          stated.heard_ungated_dialogue_lufs();
    }
    if (stated.has_heard_dialogue_lufs()) {
      figures.heard->dialogue_lufs = stated.heard_dialogue_lufs();
    }
  }
  return figures;
}

v1::Compliance VerdictSummary(const Profile& profile, bool passed) {
  v1::Compliance compliance;
  compliance.set_profile(profile.name);
  compliance.set_title(profile.title);
  compliance.set_verdict(passed ? v1::Compliance::PASS : v1::Compliance::FAIL);
  return compliance;
}

absl::StatusOr<v1::CheckResponse> DescribeChecks(
    const CheckOptions& options,
    const ProgrammeOutcomes<CheckResult>& outcomes) {
  auto response = ToResponse<v1::CheckResponse>(
      options.input, options.selection, outcomes,
      [&](const CheckResult& result, v1::CheckResponse& one) {
        return DescribeCheck(options.profile, result, one);
      });
  if (response.ok() && !response->programmes().empty()) {
    *response->mutable_compliance() =
        VerdictSummary(options.profile, AllPassed(outcomes));
  }
  return response;
}

absl::StatusOr<v1::CheckResponse> RunCheck(const v1::CheckRequest& request,
                                           JobContext& context) {
  CheckOptions options = {.input = FromProto(request.media()),
                          .selection = FromProto(request.selection()),
                          .metering = FromProto(request.metering())};
  ASSIGN_OR_RETURN(options.profile, RequestedProfile(request));
  options.downmix = static_cast<Listening::Downmix>(request.downmix());
  if (request.has_programme())
    options.programme = ProgrammeFromProto(request.programme());
  if (request.for_report() && options.metering.overview_points == 0)
    options.metering.overview_points = kReportPoints;
  HashingContext hashing(context);
  ASSIGN_OR_RETURN(const auto outcomes,
                   Check(options, request.for_report() ? hashing : context));
  auto response = DescribeChecks(options, outcomes);
  if (response.ok() && request.for_report()) {
    ASSIGN_OR_RETURN(*response->mutable_provenance(),
                     NamingInput(options.input, hashing.Finish()));
  }
  return response;
}

}  // namespace loudmill
