// The one table of limits on input. Each is set above anything real.

#ifndef AUDIO_LIMITS_H_
#define AUDIO_LIMITS_H_

#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace loudmill {

enum class Limit {
  kInputBytes,
  kChannels,
  kSampleRateHz,
  kBoxDepth,
  kHeaderBytes,
  kPacketBytes,
  kPacketCount,
  kTracks,
  kDecoderBytes,
  kSecondsPerKibibyte,
};

struct LimitInfo {
  Limit limit;
  absl::string_view name;  // As the user sets it: "channels".
  absl::string_view meaning;
  uint64_t default_value;
};

std::span<const LimitInfo> AllLimits();

uint64_t LimitValue(Limit limit);

// For the whole process; meant for start-up.
void SetLimit(Limit limit, uint64_t value);

// OUT_OF_RANGE, naming the limit, if `value` is past it. Call this before
// allocating or looping on a figure that the input claims.
absl::Status CheckLimit(Limit limit, uint64_t value);

}  // namespace loudmill

#endif  // AUDIO_LIMITS_H_
