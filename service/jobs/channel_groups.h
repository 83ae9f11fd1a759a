// The entries of Selection.channels.

#ifndef SERVICE_JOBS_CHANNEL_GROUPS_H_
#define SERVICE_JOBS_CHANNEL_GROUPS_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/channel_layout.h"

namespace loudmill {

// What each of some consecutive channels is; absent for one that is left out.
using ChannelGroup = std::vector<std::optional<Channel>>;

// "L,R,C", "5.1", "-,-,stereo".
absl::StatusOr<ChannelGroup> ParseChannelGroup(absl::string_view text);

}  // namespace loudmill

#endif  // SERVICE_JOBS_CHANNEL_GROUPS_H_
