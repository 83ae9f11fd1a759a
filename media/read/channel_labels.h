// The user's word on what the channels are.

#ifndef MEDIA_READ_CHANNEL_LABELS_H_
#define MEDIA_READ_CHANNEL_LABELS_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "audio/channel_layout.h"

namespace loudmill {

// What each of some consecutive channels is; absent for one that is left out.
using ChannelLabels = std::vector<std::optional<Channel>>;

// "L,R,C", "5.1", "-,-,stereo".
absl::StatusOr<ChannelLabels> ParseChannelLabels(absl::string_view text);

}  // namespace loudmill

#endif  // MEDIA_READ_CHANNEL_LABELS_H_
