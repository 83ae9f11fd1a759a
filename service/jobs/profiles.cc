#include "service/jobs/profiles.h"

#include <string>

#include "analysis/compliance/terms.h"
#include "service/jobs/analysis_protos.h"

namespace loudmill {
namespace {

void List(const Profile& profile, v1::ListProfilesResponse& response) {
  v1::Profile& proto = *response.add_profiles();
  proto.set_name(profile.name);
  proto.set_title(profile.title);
  proto.set_source(profile.source);
  proto.set_basis(ToProto(profile.basis));
  *proto.mutable_limits() = ToProto(UsualLimits(profile));
  proto.set_text(profile.text);
}

}  // namespace

absl::StatusOr<v1::ListProfilesResponse> RunListProfiles(
    const v1::ListProfilesRequest& request, JobContext& /*context*/) {
  v1::ListProfilesResponse response;
  if (!request.profile().empty() || request.has_profile_text()) {
    ASSIGN_OR_RETURN(const Profile profile, RequestedProfile(request));
    List(profile, response);
    return response;
  }
  for (const std::string& name : BuiltInProfileNames()) {
    ASSIGN_OR_RETURN(const Profile profile, BuiltInProfile(name));
    List(profile, response);
  }
  return response;
}

}  // namespace loudmill
