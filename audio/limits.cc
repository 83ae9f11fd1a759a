#include "audio/limits.h"

#include <array>
#include <atomic>
#include <cstddef>
#include <utility>

#include "absl/strings/str_cat.h"
#include "audio/reason.h"

namespace loudmill {
namespace {

// In the order of `Limit`.
constexpr auto kLimits = std::to_array<LimitInfo>({
    {Limit::kInputBytes, "input-bytes", "bytes in one input",
     uint64_t{4} << 40},
    {Limit::kChannels, "channels", "channels in one track", 4096},
    {Limit::kSampleRateHz, "sample-rate", "samples a second", 768'000},
    {Limit::kBoxDepth, "box-depth", "levels of nested boxes", 32},
    {Limit::kHeaderBytes, "header-bytes",
     "bytes in one header, index or configuration", 1 << 30},
    {Limit::kPacketBytes, "packet-bytes", "bytes in one coded frame", 64 << 20},
    {Limit::kPacketCount, "packet-count", "MP4 samples in one track",
     100'000'000},
    {Limit::kTracks, "tracks", "tracks in one file", 1024},
    {Limit::kDecoderBytes, "decoder-bytes", "bytes of memory for one decoder",
     512 << 20},
    {Limit::kSecondsPerKibibyte, "seconds-per-kibibyte",
     "seconds of audio from each KiB of input", 3600},
    {Limit::kGapSeconds, "gap-seconds",
     "seconds of gaps beyond the length of the audio", 3600},
});

// 0 stands for the default.
std::array<std::atomic<uint64_t>, kLimits.size()> overrides;

thread_local const InputLimits* job_limits = nullptr;

}  // namespace

std::span<const LimitInfo> AllLimits() { return kLimits; }

LimitScope::LimitScope(const InputLimits* limits)
    : outer_(std::exchange(job_limits, limits)) {}

LimitScope::~LimitScope() { job_limits = outer_; }

const InputLimits* LimitScope::current() { return job_limits; }

uint64_t LimitValue(Limit limit) {
  if (job_limits != nullptr) {
    const auto set = job_limits->find(limit);
    if (set != job_limits->end()) return set->second;
  }
  const auto index = static_cast<size_t>(limit);
  const uint64_t value = overrides[index].load(std::memory_order_relaxed);
  return value != 0 ? value : kLimits[index].default_value;
}

void SetLimit(Limit limit, uint64_t value) {
  overrides[static_cast<size_t>(limit)].store(value, std::memory_order_relaxed);
}

absl::Status CheckLimit(Limit limit, uint64_t value) {
  if (value <= LimitValue(limit)) return absl::OkStatus();
  const LimitInfo& info = kLimits[static_cast<size_t>(limit)];
  return WithReason(Reason::kPastLimit,
                    absl::OutOfRangeError(absl::StrCat(
                        value, " ", info.meaning, " is past the limit '",
                        info.name, "' of ", LimitValue(limit))));
}

}  // namespace loudmill
