#include "media/read/channel_labels.h"

#include <algorithm>
#include <bit>
#include <cstdint>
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
  using enum Channel;
  // By their WAVE masks.
  constexpr std::pair<absl::string_view, uint32_t> kLayouts[] = {
      {"mono", 0x4},     {"stereo", 0x3},    {"5.1", 0x3f},     {"7.1", 0x63f},
      {"5.1.2", 0x503f}, {"5.1.4", 0x2d03f}, {"7.1.4", 0x2d63f}};
  for (const auto& [name, mask] : kLayouts) {
    if (absl::EqualsIgnoreCase(word, name)) {
      return LayoutFromWaveMask(mask, std::popcount(mask));
    }
  }
  if (word == "22.2") {  // In the order of SMPTE ST 2036-2.
    return {kLw,  kRw,   kC,    kLfe,  kLsr, kRsr, kL,  kR,
            kCs,  kLfe2, kLss,  kRss,  kLv,  kRv,  kCv, kTs,
            kLvr, kRvr,  kLvss, kRvss, kCvr, kCb,  kLb, kRb};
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
          "(mono, stereo, 5.1, 7.1, 5.1.2, 5.1.4, 7.1.4, 22.2) or -"));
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
