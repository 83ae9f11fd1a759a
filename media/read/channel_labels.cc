#include "media/read/channel_labels.h"

#include <algorithm>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill {
namespace {

// Empty for an unknown word.
ChannelLayout ChannelsNamed(absl::string_view word) {
  constexpr std::pair<absl::string_view, size_t> kLayouts[] = {
      {"mono", 1}, {"stereo", 2}, {"5.1", 6}, {"7.1", 8}};
  for (const auto& [name, channel_count] : kLayouts) {
    if (absl::EqualsIgnoreCase(word, name)) return AssumedLayout(channel_count);
  }
  if (const std::optional<Channel> channel = ChannelFromName(word)) {
    return {*channel};
  }
  return {};
}

}  // namespace

absl::StatusOr<ChannelLabels> ParseChannelLabels(absl::string_view text) {
  ChannelLabels group;
  for (absl::string_view word : absl::StrSplit(text, ',')) {
    RETURN_IF_ERROR(CheckLimit(Limit::kChannels, group.size() + 1));
    word = absl::StripAsciiWhitespace(word);
    if (word == "-") {
      group.emplace_back();
      continue;
    }
    const ChannelLayout channels = ChannelsNamed(word);
    if (channels.empty()) {
      return absl::InvalidArgumentError(absl::StrCat(
          "channels: '", absl::CHexEscape(word.substr(0, 32)),
          "' is not a position (L, R, C, LFE, Ls, Rs, Lsr, Rsr...), a layout "
          "(mono, stereo, 5.1, 7.1) or -"));
    }
    for (const Channel channel : channels) {
      if (channel != Channel::kUnknown &&
          std::count(group.begin(), group.end(), channel) != 0) {
        return absl::InvalidArgumentError(absl::StrCat(
            "channels: one programme has ", ChannelName(channel), " twice"));
      }
      group.emplace_back(channel);
    }
  }
  if (std::none_of(group.begin(), group.end(),
                   [](const auto& channel) { return channel.has_value(); })) {
    return absl::InvalidArgumentError("channels: every channel is left out");
  }
  return group;
}

}  // namespace loudmill
