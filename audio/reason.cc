#include "audio/reason.h"

#include <string>
#include <utility>

#include "absl/strings/cord.h"

namespace loudmill {
namespace {

constexpr absl::string_view kPayloadType = "loudmill/reason";

constexpr std::pair<Reason, absl::string_view> kNames[] = {
    {Reason::kNotMedia, "NOT_MEDIA"},
    {Reason::kNoAudio, "NO_AUDIO"},
    {Reason::kPastLimit, "PAST_LIMIT"},
    {Reason::kQueueFull, "QUEUE_FULL"},
};

}  // namespace

absl::Status WithReason(Reason reason, absl::Status status) {
  status.SetPayload(kPayloadType, absl::Cord(ReasonName(reason)));
  return status;
}

std::optional<Reason> ReasonOf(const absl::Status& status) {
  const auto name = status.GetPayload(kPayloadType);
  if (!name) return std::nullopt;
  return ReasonFromName(std::string(*name));
}

absl::string_view ReasonName(Reason reason) {
  for (const auto& [listed, name] : kNames) {
    if (listed == reason) return name;
  }
  return {};
}

std::optional<Reason> ReasonFromName(absl::string_view name) {
  for (const auto& [reason, listed] : kNames) {
    if (listed == name) return reason;
  }
  return std::nullopt;
}

}  // namespace loudmill
