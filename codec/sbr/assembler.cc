#include "codec/sbr/assembler.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <span>

#include "codec/sbr/noise_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/sbr/assembler.cc"
#include "hwy/foreach_target.h"  // Must precede highway.h.
//
#include "codec/sbr/band_vectors-inl.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace loudmill::sbr::HWY_NAMESPACE {
namespace {

// A vector of gains over the last four slots, kept in registers.
class GainTrack {
 public:
  HWY_INLINE GainTrack(std::array<BandValues, 4>& history, int band)
      : history_(history), band_(band) {
#pragma GCC unroll 4
    for (int age = 0; age < 4; ++age)
      past_[age] = LoadBands(history[age], band);
  }

  HWY_INLINE Floats Smooth(Floats latest) const {
    constexpr float kPastWeights[] = {0.30150283F, 0.21816950F, 0.11516383F,
                                      0.03183050F};
    Floats sum = hn::Mul(latest, Splat(1.0F / 3));
#pragma GCC unroll 4
    for (int age = 0; age < 4; ++age) {
      sum = hn::MulAdd(past_[age], Splat(kPastWeights[age]), sum);
    }
    return sum;
  }

  HWY_INLINE void Push(Floats latest) {
#pragma GCC unroll 3
    for (int age = 3; age > 0; --age) past_[age] = past_[age - 1];
    past_[0] = latest;
  }

  HWY_INLINE void Save() const {
#pragma GCC unroll 4
    for (int age = 0; age < 4; ++age) {
      StoreBands(past_[age], history_[age], band_);
    }
  }

 private:
  std::array<BandValues, 4>& history_;
  int band_;
  Floats past_[4];
};

// Returns the noise index of the next slot, which is `width` bands on.
HWY_INLINE int AssembleSlot(Floats gain, Floats noise_level, int noise_index,
                            int band, int width, QmfSlot& slot) {
  const Complexes noise = dsp::HWY_NAMESPACE::LoadComplex(
      FloatTag(), &kNoiseTable.re[noise_index], &kNoiseTable.im[noise_index]);
  StoreBands(
      Sum(Scaled(LoadBands(slot, band), gain), Scaled(noise, noise_level)),
      slot, band);
  return (noise_index + width) & (kNoisePeriod - 1);
}

}  // namespace

void AssembleKernel(const Gains& gains, BandRange range, Assembler::Mode mode,
                    int first_noise_index, Assembler::History& history,
                    std::span<QmfSlot> slots) {
  const int width = range.end - range.first;
  // After four slots the smoothing filter has settled.
  const std::span settling = slots.first(std::min<size_t>(slots.size(), 4));
  for (int band = VectorStart(range.first); band < range.end; band += kLanes) {
    const Floats gain = LoadBands(gains.signal, band);
    const Floats noise = LoadBands(gains.noise, band);
    const Floats noise_switch =
        hn::IfThenElseZero(hn::Eq(LoadBands(gains.sine, band), Splat(0)),
                           Splat(mode == Assembler::Mode::kTransient ? 0 : 1));
    GainTrack gain_track(history.signal, band);
    GainTrack noise_track(history.noise, band);
    const bool smooth = mode == Assembler::Mode::kSmoothed;
    int index =
        (first_noise_index + 1 + band - range.first) & (kNoisePeriod - 1);
    for (QmfSlot& slot : settling) {
      index = AssembleSlot(
          smooth ? gain_track.Smooth(gain) : gain,
          hn::Mul(smooth ? noise_track.Smooth(noise) : noise, noise_switch),
          index, band, width, slot);
      gain_track.Push(gain);
      noise_track.Push(noise);
    }
    gain_track.Save();
    noise_track.Save();
    for (QmfSlot& slot : slots.subspan(settling.size())) {
      index = AssembleSlot(gain, hn::Mul(noise, noise_switch), index, band,
                           width, slot);
    }
  }
}

}  // namespace loudmill::sbr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace loudmill::sbr {

HWY_EXPORT(AssembleKernel);

void Assembler::ApplyGainsAndNoise(const Gains& gains, BandRange range,
                                   Mode mode, std::span<QmfSlot> slots) {
  if (!has_history_) {
    history_.signal.fill(gains.signal);
    history_.noise.fill(gains.noise);
    has_history_ = true;
  }
  const auto kernel = HWY_DYNAMIC_DISPATCH(AssembleKernel);
  kernel(gains, range, mode, noise_index_, history_, slots);
  noise_index_ += static_cast<int>(slots.size()) * (range.end - range.first);
  noise_index_ %= kNoisePeriod;
}

void Assembler::AddSines(const Gains& gains, BandSet sines,
                         std::span<QmfSlot> slots) {
  for (; sines != 0; sines &= sines - 1) {
    const int band = std::countr_zero(sines);
    const float level = gains.sine[band];
    // Odd bands turn the other way.
    const float quadrature = band % 2 == 0 ? level : -level;
    const float steps[] = {level, quadrature, -level, -quadrature};
    int phase = sine_phase_;
    for (QmfSlot& slot : slots) {
      (phase % 2 == 0 ? slot.re : slot.im)[band] += steps[phase];
      phase = (phase + 1) % 4;
    }
  }
  sine_phase_ = (sine_phase_ + static_cast<int>(slots.size())) % 4;
}

}  // namespace loudmill::sbr
#endif  // HWY_ONCE
