#ifndef CODEC_ASSUMED_LAYOUT_H_
#define CODEC_ASSUMED_LAYOUT_H_

#include <string>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "audio/channel_layout.h"

namespace loudmill {

// How AssumedLayoutWarning() starts, so that it can be withdrawn once the user
// has named the channels.
inline constexpr absl::string_view kNoPositionsStated =
    "the file states no channel positions";

// The warning for a track that states no channel positions.
inline std::string AssumedLayoutWarning(const ChannelLayout& assumed) {
  std::string warning = absl::StrCat(kNoPositionsStated, "; assuming");
  if (assumed.front() == Channel::kUnknown) {
    return absl::StrCat(warning, " that all ", assumed.size(),
                        " channels count fully");
  }
  for (const Channel channel : assumed) {
    absl::StrAppend(&warning, " ", ChannelName(channel));
  }
  return warning;
}

inline void WithdrawAssumedLayout(std::vector<std::string>& warnings) {
  std::erase_if(warnings, [](const std::string& warning) {
    return absl::StartsWith(warning, kNoPositionsStated);
  });
}

}  // namespace loudmill

#endif  // CODEC_ASSUMED_LAYOUT_H_
