#include "media/read/stated_programmes.h"

#include <algorithm>

#include "absl/strings/cord.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "audio/append.h"
#include "audio/stated_layout.h"

namespace loudmill {
namespace {

constexpr absl::string_view kPayloadType = "loudmill/programmes";

}  // namespace

TrackRun LabelledRun(std::span<const AudioTrack> tracks) {
  using enum Channel;
  ChannelLayout layout;
  const auto has = [&](Channel channel) {
    return std::ranges::count(layout, channel) != 0;
  };
  size_t count = 0;
  for (const AudioTrack& track : tracks) {
    if (!track.config.ok()) break;
    const ChannelLayout& its = track.config->layout;
    if (its.empty() || its.size() > 2 || std::ranges::any_of(its, has) ||
        std::ranges::count(its, kUnknown) != 0) {
      break;
    }
    Append(layout, its);
    ++count;
  }
  // An unlabelled mono track is a centre too, so beside plain stereo it is
  // taken for a programme of its own.
  if (count == 3 && layout == ChannelLayout{kL, kR, kC}) {
    layout.pop_back();
    --count;
  }
  if (count < 2 || !has(kL) || !has(kR) ||
      (layout.size() == 3 && has(kC) && layout[1] != kC)) {
    return {};
  }
  return {count, ChannelList(WithUsualSurrounds(layout))};
}

absl::Status SeveralProgrammesError(
    const std::vector<ChannelLayout>& programmes, bool without_unplaced) {
  std::string list = ProgrammeList(programmes);
  if (without_unplaced) std::ranges::replace(list, '?', '-');
  absl::Status status = absl::FailedPreconditionError(
      absl::StrCat("the track holds several programmes: ", list));
  status.SetPayload(kPayloadType, absl::Cord(list));
  return status;
}

std::vector<std::string> ProgrammesNamedBy(const absl::Status& status) {
  const auto list = status.GetPayload(kPayloadType);
  if (!list) return {};
  return absl::StrSplit(std::string(*list), '+');
}

std::string ProgrammeList(const std::vector<ChannelLayout>& programmes) {
  std::string list;
  for (const ChannelLayout& programme : programmes) {
    absl::StrAppend(&list, list.empty() ? "" : "+", ChannelList(programme));
  }
  return list;
}

}  // namespace loudmill
