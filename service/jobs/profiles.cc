#include "service/jobs/profiles.h"

#include <string>

#include "analysis/compliance/terms.h"
#include "service/jobs/analysis_protos.h"

namespace loudmill {

v1::Profile ToProto(const Profile& profile) {
  v1::Profile proto;
  proto.set_name(profile.name);
  proto.set_title(profile.title);
  proto.set_source(profile.source);
  proto.set_basis(ToProto(profile.basis));
  *proto.mutable_limits() = ToProto(UsualLimits(profile));
  proto.set_text(profile.text);
  return proto;
}

absl::StatusOr<v1::ListProfilesResponse> RunListProfiles(
    const v1::ListProfilesRequest& request, JobContext& /*context*/) {
  v1::ListProfilesResponse response;
  if (!request.profile().empty() || request.has_profile_text()) {
    ASSIGN_OR_RETURN(const Profile profile, RequestedProfile(request));
    *response.add_profiles() = ToProto(profile);
    return response;
  }
  for (const std::string& name : BuiltInProfileNames()) {
    ASSIGN_OR_RETURN(const Profile profile, BuiltInProfile(name));
    *response.add_profiles() = ToProto(profile);
  }
  return response;
}

}  // namespace loudmill
