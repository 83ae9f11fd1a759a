// A channel's steps in their stored form.

#ifndef SERVICE_CHANNELS_PAGES_H_
#define SERVICE_CHANNELS_PAGES_H_

#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "analysis/live/steps.h"
#include "service/channels/stored_channel.pb.h"

namespace loudmill {

using channels::StoredPage;

inline constexpr absl::Duration kStepDuration = absl::Milliseconds(100);
inline constexpr size_t kMostStepsInAPage = 600;

StoredPage PackSteps(std::span<const Step> steps);
absl::StatusOr<std::vector<Step>> UnpackSteps(const StoredPage& page);

absl::Time EndOf(const StoredPage& page);

}  // namespace loudmill

#endif  // SERVICE_CHANNELS_PAGES_H_
