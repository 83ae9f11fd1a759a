#ifndef SERVICE_JOBS_PROFILES_H_
#define SERVICE_JOBS_PROFILES_H_

#include "absl/status/statusor.h"
#include "analysis/compliance/profile.h"
#include "audio/status.h"
#include "media/job_context.h"
#include "proto/profiles.pb.h"

namespace loudmill {

// The profile that a request's `profile` and `profile_text` stand for.
template <typename Request>
absl::StatusOr<Profile> RequestedProfile(const Request& request) {
  if (!request.has_profile_text()) return BuiltInProfile(request.profile());
  absl::StatusOr<Profile> profile =
      ParseProfile(request.profile_text(), request.profile());
  if (profile.ok()) return profile;
  return At(request.profile().empty() ? "profile" : request.profile(),
            profile.status());
}

v1::Profile ToProto(const Profile& profile);

absl::StatusOr<v1::ListProfilesResponse> RunListProfiles(
    const v1::ListProfilesRequest& request, JobContext& context);

}  // namespace loudmill

#endif  // SERVICE_JOBS_PROFILES_H_
