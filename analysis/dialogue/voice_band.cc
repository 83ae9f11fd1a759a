#include "analysis/dialogue/voice_band.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

#include "analysis/dialogue/series.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "analysis/dialogue/voice_band.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "audio/quads-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
// Summing the lanes needs their count when compiling.
#if HWY_HAVE_SCALABLE
using Floats = hn::FixedTag<float, 4>;
#else
using Floats = hn::CappedTag<float, kSeriesLanes>;
#endif
using Vector = hn::Vec<Floats>;

// `mix` becomes `gain` times the sum of two channels, on top of itself unless
// `is_first`. A channel by itself is given twice.
void MixKernel(std::span<const float> one, const float* other, float gain,
               bool is_first, float* mix) {
  const Floats d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= one.size(); i += hn::Lanes(d)) {
    const Vector part =
        hn::Mul(hn::Add(hn::LoadU(d, &one[i]), hn::LoadU(d, other + i)),
                hn::Set(d, gain));
    hn::StoreU(is_first ? part : hn::Add(part, hn::LoadU(d, mix + i)), d,
               mix + i);
  }
  for (; i < one.size(); ++i) {
    const float part = (one[i] + other[i]) * gain;
    mix[i] = is_first ? part : part + mix[i];
  }
}

// The sum of each vector's lanes, in fewer steps than four sums apart take.
template <typename D>
HWY_INLINE auto SumsOfFour(D d, const std::array<hn::Vec<D>, 4>& x) {
  const auto fold = [&](hn::Vec<D> a, hn::Vec<D> b) HWY_ATTR {
    return hn::Add(hn::InterleaveLower(d, a, b), hn::InterleaveUpper(d, a, b));
  };
  const auto sums = fold(fold(x[0], x[2]), fold(x[1], x[3]));
  if constexpr (hn::MaxLanes(D()) == 4) {
    return sums;
  } else {
    const hn::Half<D> half;
    return hn::Add(hn::LowerHalf(half, sums), hn::UpperHalf(half, sums));
  }
}

// The usual length is a constant, so that its loop is unrolled.
template <size_t kLength>
void FilterAll(const VoiceBand::Filter& filter, const float* samples,
               std::span<float> outputs) {
  const Floats d;
  const size_t length = kLength != 0 ? kLength : filter.length;
  const VoiceBand::Filter::Place* const places = filter.places.data();
  const float* const all_taps = filter.taps.View(0).planes[0];
  size_t place = filter.place;
  ptrdiff_t cycle_start = -ptrdiff_t{places[place].frame};
  const auto weighed = [&](size_t index, size_t later_frames) HWY_ATTR {
    const float* const taps = all_taps + places[index].first_tap;
    const float* const from =
        samples + (cycle_start + places[index].frame) + later_frames;
    Vector sum = hn::Mul(hn::LoadU(d, from), hn::Load(d, taps));
    for (size_t i = hn::Lanes(d); i < length; i += hn::Lanes(d))
      sum = hn::MulAdd(hn::LoadU(d, from + i), hn::Load(d, taps + i), sum);
    return sum;
  };
  const hn::FixedTag<float, 4> quad;
  const size_t cycle = filter.cycle_frames;
  size_t at = 0;
  // At 48 kHz every fourth output has the same taps, which are then loaded
  // once.
  for (; filter.places.size() == 4 && at + 16 <= outputs.size(); at += 16) {
    const auto rows = TransposeQuads(quad, [&](size_t k) HWY_ATTR {
      return SumsOfFour(d, {weighed(k, 0), weighed(k, cycle),
                            weighed(k, 2 * cycle), weighed(k, 3 * cycle)});
    });
    for (size_t i = 0; i < rows.size(); ++i)
      hn::StoreU(rows[i], quad, &outputs[at + 4 * i]);
    cycle_start += static_cast<ptrdiff_t>(4 * cycle);
  }
  for (; at < outputs.size(); at += 4) {
    hn::StoreU(SumsOfFour(d, {weighed(place, 0), weighed(place + 1, 0),
                              weighed(place + 2, 0), weighed(place + 3, 0)}),
               quad, &outputs[at]);
    place += 4;
    if (place == filter.places.size()) {
      place = 0;
      cycle_start += static_cast<ptrdiff_t>(cycle);
    }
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
  const uint32_t cycle = kRateHz / std::gcd(kRateHz, sample_rate_hz);
  const uint32_t phases = std::min(cycle, kMostPhases);
  filter_ = {.length = length,
             .taps = {{.layout = ChannelLayout(1)}, phases * length},
             .input_rate_hz = sample_rate_hz};
  for (uint64_t output = 0; output < std::lcm(cycle, 4); ++output) {
    const uint64_t ticks = output * sample_rate_hz;
    filter_.places.push_back(
        {static_cast<uint32_t>(ticks / kRateHz),
         static_cast<uint32_t>(ticks % kRateHz * phases / kRateHz * length)});
  }
  filter_.cycle_frames = filter_.places.size() * sample_rate_hz / kRateHz;
  const size_t lead = length / 2 - 1;
  for (uint32_t phase = 0; phase < phases; ++phase) {
    const double centre =
        static_cast<double>(lead) + static_cast<double>(phase) / phases;
    for (size_t i = 0; i < length; ++i) {
      const double angle = std::numbers::pi * (static_cast<double>(i) - centre);
      const double taper = std::cos(angle / static_cast<double>(length));
      filter_.taps.channel(0)[phase * length + i] = static_cast<float>(
          taper * taper *
          (angle == 0 ? 1 / period : std::sin(angle / period) / angle));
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
  const auto gain_of = [&](size_t channel) {
    if (channel == layout.size() || IsLfe(layout[channel])) return 0.0F;
    return has_front ? VoiceGain(layout[channel], has_centre) : 0.5F;
  };
  for (size_t channel = 0; channel < layout.size(); ++channel) {
    const float gain = gain_of(channel);
    if (gain == 0) continue;
    const std::span<const float> one = block.channel(channel);
    const bool is_pair = gain_of(channel + 1) == gain;
    if (is_pair) ++channel;
    HWY_DYNAMIC_DISPATCH(MixKernel)
    (one, block.channel(channel).data(), is_pair ? gain : gain / 2, is_first,
     mix);
    is_first = false;
  }
  if (is_first) std::fill_n(mix, block.frames, 0.0F);
  mixed_frames_ += block.frames;
}

// Of those that have all their taps.
size_t VoiceBand::ReadyOutputs() const {
  if (mixed_frames_ < filter_.length) return 0;
  const uint64_t starts =
      filter_.places[filter_.place].frame + mixed_frames_ - filter_.length + 1;
  return (starts * kRateHz - 1) / filter_.input_rate_hz + 1 - filter_.place;
}

void VoiceBand::Resample(size_t count, std::vector<float>& samples) {
  samples.resize(samples.size() + count);
  HWY_DYNAMIC_DISPATCH(FilterKernel)
  (filter_, mixed_.data(), std::span(samples).last(count));
  const size_t next = filter_.place + count;
  const size_t spent = next * filter_.input_rate_hz / kRateHz -
                       filter_.places[filter_.place].frame;
  filter_.place = next % filter_.places.size();
  mixed_frames_ -= spent;
  std::copy_n(mixed_.data() + spent, mixed_frames_, mixed_.data());
}

void VoiceBand::Add(const AudioBlock& block, std::vector<float>& samples) {
  if (block.format->sample_rate_hz != filter_.input_rate_hz) {
    Finish(samples);
    Start(block.format->sample_rate_hz);
  }
  Mix(block);
  Resample(ReadyOutputs() / 4 * 4, samples);
}

void VoiceBand::Finish(std::vector<float>& samples) {
  if (filter_.input_rate_hz == 0) return;
  mixed_.resize(mixed_frames_);
  mixed_frames_ += filter_.length / 2;
  const size_t count = ReadyOutputs();
  const size_t spare = -count % 4;
  mixed_frames_ += filter_.length;  // Enough for those.
  mixed_.resize(mixed_frames_);
  Resample(count + spare, samples);
  samples.resize(samples.size() - spare);
  filter_.input_rate_hz = 0;
}

}  // namespace loudmill
#endif  // HWY_ONCE
