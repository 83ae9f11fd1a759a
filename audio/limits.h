// The one table of limits on input. Each is set above anything real.

#ifndef AUDIO_LIMITS_H_
#define AUDIO_LIMITS_H_

#include <cstdint>
#include <map>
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
  kGapSeconds,
};

struct LimitInfo {
  Limit limit;
  absl::string_view name;  // As the user sets it: "channels".
  absl::string_view meaning;
  uint64_t default_value;
};

std::span<const LimitInfo> AllLimits();

// The limits that one job sets. The others keep their defaults.
using InputLimits = std::map<Limit, uint64_t>;

// Puts a job's limits in force on the calling thread, for as long as it lives.
// Parsers deep in a job thus need no argument for them. A thread that helps
// the job opens a scope of its own with the job's current().
class LimitScope {
 public:
  // `limits` may be null, and must otherwise outlive the scope.
  explicit LimitScope(const InputLimits* limits);
  LimitScope(const LimitScope&) = delete;
  LimitScope& operator=(const LimitScope&) = delete;
  ~LimitScope();

  // Those in force on the calling thread; null if none are.
  static const InputLimits* current();

 private:
  const InputLimits* outer_;
};

// The limit of the job that the calling thread works for.
uint64_t LimitValue(Limit limit);

// Changes the default, for jobs that do not set this limit.
void SetLimit(Limit limit, uint64_t value);

// OUT_OF_RANGE, naming the limit, if `value` is past it. Call this before
// allocating or looping on a figure that the input claims.
absl::Status CheckLimit(Limit limit, uint64_t value);

}  // namespace loudmill

#endif  // AUDIO_LIMITS_H_
