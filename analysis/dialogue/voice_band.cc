#include "analysis/dialogue/voice_band.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/dialogue/series.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/voice_band.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Floats = hn::CappedTag<float, kSeriesLanes>;
using Vector = hn::Vec<Floats>;

// `mix` becomes `gain` times `samples`, on top of itself unless `is_first`.
void MixKernel(std::span<const float> samples, float gain, bool is_first,
               float* mix) {
  const Floats d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= samples.size(); i += hn::Lanes(d)) {
    const Vector part = hn::Mul(hn::LoadU(d, &samples[i]), hn::Set(d, gain));
    hn::StoreU(is_first ? part : hn::Add(part, hn::LoadU(d, mix + i)), d,
               mix + i);
  }
  for (; i < samples.size(); ++i) {
    const float part = samples[i] * gain;
    mix[i] = is_first ? part : part + mix[i];
  }
}

// The usual length is a constant, so that its loop is unrolled.
template <size_t kLength>
void FilterAll(const VoiceBand::Filter& filter, const float* samples,
               std::span<float> outputs) {
  const Floats d;
  const size_t length = kLength != 0 ? kLength : filter.length;
  const uint32_t whole_step = filter.input_rate_hz / VoiceBand::kRateHz;
  const uint32_t fraction_step = filter.input_rate_hz % VoiceBand::kRateHz;
  const uint32_t phases = filter.phases;
  const float* const all_taps = filter.taps.data();
  uint32_t fraction = filter.fraction;
  for (float& output : outputs) {
    const float* taps =
        all_taps + fraction * phases / VoiceBand::kRateHz * length;
    Vector sum = hn::Mul(hn::LoadU(d, samples), hn::LoadU(d, taps));
    for (size_t i = hn::Lanes(d); i < length; i += hn::Lanes(d)) {
      sum = hn::MulAdd(hn::LoadU(d, samples + i), hn::LoadU(d, taps + i), sum);
    }
    output = hn::GetLane(hn::SumOfLanes(d, sum));
    fraction += fraction_step;
    const uint32_t carry = fraction >= VoiceBand::kRateHz ? 1 : 0;
    fraction -= carry * VoiceBand::kRateHz;
    samples += whole_step + carry;
  }
}

void FilterKernel(const VoiceBand::Filter& filter, const float* samples,
                  std::span<float> outputs) {
  if (filter.length == 32) return FilterAll<32>(filter, samples, outputs);
  FilterAll<0>(filter, samples, outputs);
}

}  // namespace
}  // namespace loudmill::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill {
namespace {

HWY_EXPORT(MixKernel);
HWY_EXPORT(FilterKernel);

constexpr double kFilterPeriods = 8.5;  // Of the output rate.
constexpr uint32_t kMostPhases = 128;

// Dialogue is in the centre if there is one, and music and effects are around
// it. The detector follows any level, so it still hears the sides when the
// centre is silent.
float VoiceGain(Channel channel, bool has_centre) {
  switch (channel) {
    case Channel::kC:
      return 1;
    case Channel::kL:
    case Channel::kR:
      return has_centre ? 0.15F : 0.5F;
    case Channel::kLc:
    case Channel::kRc:
    case Channel::kUnknown:
      return 0.5F;
    default:
      return 0;
  }
}

}  // namespace

void VoiceBand::Start(uint32_t sample_rate_hz) {
  const double period =
      std::max(1.0, static_cast<double>(sample_rate_hz) / kRateHz);
  const size_t length =
      kSeriesLanes *
      static_cast<size_t>(std::ceil(kFilterPeriods * period / kSeriesLanes));
  filter_ = {.length = length,
             .taps = {},
             .phases = std::min(kRateHz / std::gcd(kRateHz, sample_rate_hz),
                                kMostPhases),
             .input_rate_hz = sample_rate_hz};
  const size_t lead = length / 2 - 1;
  for (uint32_t phase = 0; phase < filter_.phases; ++phase) {
    const double centre =
        static_cast<double>(lead) + static_cast<double>(phase) / filter_.phases;
    for (size_t i = 0; i < length; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) - centre);
      const double taper = std::cos(angle / static_cast<double>(length));
      filter_.taps.push_back(static_cast<float>(
          taper * taper *
          (angle == 0 ? 1 / period : std::sin(angle / period) / angle)));
    }
  }
  mixed_.assign(lead, 0);
  mixed_frames_ = lead;
}

void VoiceBand::Mix(const AudioBlock& block) {
  const ChannelLayout& layout = block.format->layout;
  const bool has_centre = std::ranges::count(layout, Channel::kC) != 0;
  const bool has_front = std::ranges::any_of(
      layout, [](Channel channel) { return VoiceGain(channel, false) != 0; });
  mixed_.resize(std::max(mixed_.size(), mixed_frames_ + block.frames));
  float* const mix = mixed_.data() + mixed_frames_;
  bool is_first = true;
  for (size_t channel = 0; channel < layout.size(); ++channel) {
    const float gain =
        has_front ? VoiceGain(layout[channel], has_centre) : 0.5F;
    if (gain == 0 || IsLfe(layout[channel])) continue;
    HWY_DYNAMIC_DISPATCH(MixKernel)
    (block.channel(channel), gain, is_first, mix);
    is_first = false;
  }
  if (is_first) std::fill_n(mix, block.frames, 0.0F);
  mixed_frames_ += block.frames;
}

void VoiceBand::Resample(std::vector<float>& samples) {
  if (mixed_frames_ < filter_.length) return;
  const uint64_t last = (mixed_frames_ - filter_.length + 1) * kRateHz - 1;
  const size_t count = (last - filter_.fraction) / filter_.input_rate_hz + 1;
  samples.resize(samples.size() + count);
  HWY_DYNAMIC_DISPATCH(FilterKernel)
  (filter_, mixed_.data(), std::span(samples).last(count));
  const uint64_t next = filter_.fraction + count * filter_.input_rate_hz;
  filter_.fraction = next % kRateHz;
  mixed_frames_ -= next / kRateHz;
  std::copy_n(mixed_.data() + next / kRateHz, mixed_frames_, mixed_.data());
}

void VoiceBand::Add(const AudioBlock& block, std::vector<float>& samples) {
  if (block.format->sample_rate_hz != filter_.input_rate_hz) {
    Finish(samples);
    Start(block.format->sample_rate_hz);
  }
  Mix(block);
  Resample(samples);
}

void VoiceBand::Finish(std::vector<float>& samples) {
  if (filter_.input_rate_hz == 0) return;
  mixed_.resize(mixed_frames_);
  mixed_frames_ += filter_.length / 2;
  mixed_.resize(mixed_frames_);
  Resample(samples);
  filter_.input_rate_hz = 0;
}

}  // namespace loudmill
#endif  // HWY_ONCE
