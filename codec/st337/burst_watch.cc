#include "codec/st337/burst_watch.h"

#include <cmath>
#include <cstddef>
#include <span>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "codec/st337/bursts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/st337/burst_watch.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::st337::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// The first sample from `at` on, which is at least 1, that leaps from zero as
// far as a sync word does; the size if there is none.
size_t FindLeap(std::span<const float> samples, size_t at) {
  constexpr float kLeastSyncWord = 0.05F;
  const hn::ScalableTag<float> d;
  const size_t lanes = hn::Lanes(d);
  const auto leaps = [&](size_t i) HWY_ATTR {
    return hn::And(
        hn::Eq(hn::LoadU(d, &samples[i - 1]), hn::Zero(d)),
        hn::Gt(hn::Abs(hn::LoadU(d, &samples[i])), hn::Set(d, kLeastSyncWord)));
  };
  // Most audio seldom has a zero, and that is quicker to see.
  const auto has_leap = [&](size_t i) HWY_ATTR {
    const auto is_zero = [&](size_t part) HWY_ATTR {
      return hn::Eq(hn::LoadU(d, &samples[i - 1 + part * lanes]), hn::Zero(d));
    };
    return !hn::AllFalse(d, hn::Or(hn::Or(is_zero(0), is_zero(1)),
                                   hn::Or(is_zero(2), is_zero(3)))) &&
           !hn::AllFalse(
               d, hn::Or(hn::Or(leaps(i), leaps(i + lanes)),
                         hn::Or(leaps(i + 2 * lanes), leaps(i + 3 * lanes))));
  };
  while (at + 4 * lanes <= samples.size() && !has_leap(at)) at += 4 * lanes;
  while (at < samples.size() &&
         !(samples[at - 1] == 0 && std::abs(samples[at]) > kLeastSyncWord)) {
    ++at;
  }
  return at;
}

}  // namespace
}  // namespace loudmill::st337::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::st337 {
namespace {

HWY_EXPORT(FindLeap);

// No codec leaves longer between bursts.
constexpr double kLongestPeriodSeconds = 0.5;

// `samples` start with a sync word.
std::string NameOfBursts(std::span<const float> samples) {
  if (BitsOfPa(WordOf(samples[0])) == 0) return "coded audio";
  const bool is_alone = BitsOfPb(WordOf(samples[1])) != 0;
  return DataTypeName(DataTypeOf(WordOf(samples[is_alone ? 2 : 1])));
}

}  // namespace

absl::Status BurstWatch::Check(const AudioBlock& block) {
  sync_seconds_.resize(block.channel_count());
  for (size_t channel = 0; channel < block.channel_count(); ++channel) {
    const std::span<const float> samples = block.channel(channel);
    // A preamble at the edge of a block is missed, but the next one is not.
    for (size_t at = 2; at + 2 < samples.size(); ++at) {
      at = HWY_DYNAMIC_DISPATCH(FindLeap)(samples, at);
      if (at + 2 >= samples.size() || samples[at - 2] != 0) continue;
      const Word word = WordOf(samples[at]);
      if (BitsOfPa(word) == 0 && BitsOfPb(word) == 0) continue;
      // A click has such a value once in 30,000 times, so it takes two.
      const double seconds = block.Slice(at, 0).seconds();
      const auto earlier = std::exchange(sync_seconds_[channel], seconds);
      if (!earlier || seconds - *earlier > kLongestPeriodSeconds) continue;
      return absl::UnimplementedError(absl::StrFormat(
          "from %.2f s, channel %d is not PCM but %s in bursts (SMPTE ST 337), "
          "which are decoded only by themselves: select just their channels "
          "and time, or leave them out",
          *earlier, channel + 1, NameOfBursts(samples.subspan(at))));
    }
  }
  return absl::OkStatus();
}

}  // namespace loudmill::st337
#endif  // HWY_ONCE
