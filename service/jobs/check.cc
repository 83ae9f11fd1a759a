#include "service/jobs/check.h"

#include "analysis/compliance/compliance.h"
#include "service/jobs/measure_programme.h"

namespace loudmill {

absl::StatusOr<v1::CheckResponse> RunCheck(const v1::CheckRequest& request,
                                           JobContext& context) {
  ASSIGN_OR_RETURN(const Profile profile, BuiltInProfile(request.profile()));
  v1::CheckResponse response;
  ASSIGN_OR_RETURN(
      const LoudnessFigures figures,
      NamingInput(request.media(), MeasureInto(request, context, response)));
  *response.mutable_compliance() = ToProto(profile, Judge(profile, figures));
  return response;
}

}  // namespace loudmill
