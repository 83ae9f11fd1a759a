#include "cli/commands/find_profile.h"

#include <unistd.h>

#include "audio/status.h"
#include "audio/utf8.h"
#include "cli/flags/arguments.h"
#include "report/text.h"
#include "storage/descriptor.h"

namespace loudmill::cli {
namespace {

absl::StatusOr<v1::ListProfilesResponse> Ask(const Client& client,
                                             v1::ListProfilesRequest& request) {
  return client.Ask<v1::ListProfilesResponse>(
      {"Loudmill/ListProfiles", request});
}

bool IsRefusal(const absl::Status& status) {
  return absl::IsInvalidArgument(status) || absl::IsNotFound(status) ||
         absl::IsOutOfRange(status);
}

}  // namespace

absl::StatusOr<FoundProfile> FindProfile(const Client& client,
                                         const std::string& name_or_path) {
  FoundProfile found;
  found.request.set_profile(AsUtf8(name_or_path));
  auto response = Ask(client, found.request);
  const bool may_be_file =
      access(name_or_path.c_str(), F_OK) == 0 ||
      name_or_path.find_first_of("./") != std::string::npos;
  if (IsRefusal(response.status()) && may_be_file) {
    const absl::StatusOr<std::string> bytes = ReadTextFile(name_or_path);
    if (!bytes.ok()) return UsageError(bytes.status().message());
    const absl::StatusOr<DecodedText> text = DecodeText(*bytes);
    if (!text.ok())
      return UsageError(At(name_or_path, text.status()).message());
    found.request.set_profile_text(text->utf8);
    response = Ask(client, found.request);
  }
  if (IsRefusal(response.status()))
    return UsageError(response.status().message());
  RETURN_IF_ERROR(response.status());
  if (response->profiles().empty())
    return absl::InternalError("the daemon sent no profile");
  found.profile = response->profiles(0);
  return found;
}

}  // namespace loudmill::cli
