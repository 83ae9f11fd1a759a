#ifndef CLI_COMMANDS_FIND_PROFILE_H_
#define CLI_COMMANDS_FIND_PROFILE_H_

#include <string>

#include "absl/status/statusor.h"
#include "cli/client/client.h"
#include "proto/profiles.pb.h"

namespace loudmill::cli {

inline constexpr absl::string_view kProfileNames =
    "aes-td1008-interstitial|aes-td1008-music|aes-td1008-speech|apple-podcasts|"
    "arib-tr-b32|atsc-a85|atsc-a85-2026|atsc-a85-2026-short|"
    "atsc-a85-2026-streaming|atsc-a85-short|ebu-r128|ebu-r128-live|ebu-r128-s1|"
    "ebu-r128-s2|ebu-r128-s2-interim|ebu-r128-s4|netflix|op-59|"
    "prime-video-direct|spotify|uk-dpp|uk-dpp-live|warner-bros-discovery|"
    "youtube";

struct FoundProfile {
  v1::ListProfilesRequest request;  // Its fields are those of CheckRequest.
  v1::Profile profile;

  template <typename Request>
  void CopyTo(Request& other) const {
    other.set_profile(request.profile());
    if (request.has_profile_text())
      other.set_profile_text(request.profile_text());
  }
};

// The built-in profile of that name, or else the file at that path. One that is
// unknown or malformed is a UsageError(), before any audio is read.
absl::StatusOr<FoundProfile> FindProfile(const Client& client,
                                         const std::string& name_or_path);

}  // namespace loudmill::cli

#endif  // CLI_COMMANDS_FIND_PROFILE_H_
