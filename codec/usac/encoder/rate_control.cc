#include "codec/usac/encoder/rate_control.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "codec/usac/encoder/tuning.h"

namespace loudmill::usac::encoding {
namespace {

constexpr int kUnitLevel = 32;   // That of a precision of 1.
constexpr int kUnitOctave = 52;  // That of a weighted power of 1.
// The stream may fall short of its rate by this share before it is padded.
constexpr double kMostUnusedShare = 0.02;

// The bits of a line, by its octave plus the level. A strong line takes half a
// bit for each octave, and a weak one is rounded to zero.
const std::array<float, 2 * size_t{kLevels}>& LineBits() {
  static const auto table = [] {
    std::array<float, 2 * size_t{kLevels}> bits;
    for (int i = 0; i < 2 * kLevels; ++i) {
      const auto octave = static_cast<float>(i - kUnitLevel - kUnitOctave);
      bits[i] = octave < -12 ? 0
                             : (std::max(octave, 0.0F) / 2 + 2.4F) /
                                   (1 + std::exp2(-octave));
    }
    return bits;
  }();
  return table;
}

// The level at which a rising curve reaches `bits`.
float LevelAt(const std::array<float, kLevels>& curve, float bits) {
  const auto above = std::ranges::upper_bound(curve, bits);
  if (above == curve.begin()) return 0;
  if (above == curve.end()) return kLevels - 1;
  return static_cast<float>(above - curve.begin()) -
         (*above - bits) / (*above - above[-1]);
}

float PrecisionAt(float level) { return std::exp2(level - kUnitLevel); }

}  // namespace

void Demand::AddSpectrum(const Ics& ics, const WeightedSpectrum& spectrum) {
  for (int group = 0, window = 0; window < ics.window_count(); ++window) {
    if (window == ics.group_starts[group + 1]) ++group;
    const float* lines = &spectrum.lines[window * size_t{kShortLines}];
    for (int band = 0; band < ics.max_band; ++band) {
      const float weight = spectrum.noise_weights[group][band];
      for (int i = ics.bands->edges[band]; i < ics.bands->edges[band + 1];
           ++i) {
        const int octave =
            (std::bit_cast<int32_t>(weight * lines[i] * lines[i]) >> 23) - 127;
        ++histogram_[std::clamp(octave + kUnitOctave, 0, kLevels - 1)];
      }
    }
  }
}

RateControl::RateControl(float mean_frame_bits, float buffer_bits)
    : mean_frame_bits_(mean_frame_bits),
      buffer_bits_(buffer_bits),
      capacity_bits_(buffer_bits - mean_frame_bits),
      reservoir_bits_(kReservoirGoal * capacity_bits_),
      frames_(kLookAheadFrames + 1),
      typical_precision_(PrecisionAt(kUnitLevel + 6)),
      real_bits_(mean_frame_bits),
      estimated_bits_(mean_frame_bits) {}

void RateControl::Add(const Demand& demand) {
  Frame& added = frames_[added_++ % frames_.size()] = {
      {}, demand.fixed_bits, demand.copies, demand.granted_bits};
  const auto& line_bits = LineBits();
  // The lowest octave holds the zeros.
  for (int octave = 1; octave < kLevels; ++octave) {
    const auto lines = static_cast<float>(demand.histogram_[octave]);
    for (int level = 0; lines > 0 && level < kLevels; ++level) {
      added.line_bits[level] += lines * line_bits[octave + level];
    }
  }
  const auto blend = [&](float frames, const Frame& from, Frame& to) {
    const float share = 1 / std::min(static_cast<float>(added_), frames);
    for (int level = 0; level < kLevels; ++level) {
      to.line_bits[level] +=
          share * (from.line_bits[level] - to.line_bits[level]) + 1e-9F;
    }
    to.fixed_bits += share * (from.fixed_bits - to.fixed_bits);
  };
  blend(3 * kLookAheadFrames, added, typical_);
  blend(kLookAheadFrames / 4.0F, added, recent_);
  typical_precision_ = PrecisionAt(LevelAt(
      recent_.line_bits,
      (mean_frame_bits_ - recent_.fixed_bits) * estimated_bits_ / real_bits_));
}

// One level serves all the frames ahead, unless the reservoir would run dry or
// run over on the way. The first place where it would then sets the level.
float RateControl::Precision() const {
  const float correction = real_bits_ / estimated_bits_;
  Curve spending = {};
  float available = reservoir_bits_;
  const auto plan = [&](const Frame& ahead, float copies, float granted_bits) {
    for (int level = 0; level < kLevels; ++level) {
      spending[level] += copies * correction * ahead.line_bits[level];
    }
    available += granted_bits - copies * ahead.fixed_bits;
  };
  constexpr float kMargin = 0.08F;  // For errors of the estimates.
  float lowest = 0;
  float highest = kLevels - 1;
  for (int64_t index = spent_; index < added_; ++index) {
    plan(frame(index), frame(index).copies, frame(index).granted_bits);
    const float dry = LevelAt(spending, available - kMargin * capacity_bits_);
    const float full =
        LevelAt(spending, available - (1 - kMargin) * capacity_bits_);
    if (dry < lowest) return PrecisionAt(lowest);
    if (full > highest) return PrecisionAt(highest);
    highest = std::min(highest, dry);
    lowest = std::max(lowest, full);
  }
  if (!has_ended_)
    plan(typical_, kHorizonFrames, kHorizonFrames * mean_frame_bits_);
  return PrecisionAt(
      std::clamp(LevelAt(spending, available - kReservoirGoal * capacity_bits_),
                 lowest, std::max(lowest, highest)));
}

float RateControl::MostBits() const {
  const Frame& next = frame(spent_);
  return std::min((reservoir_bits_ + next.granted_bits) / next.copies,
                  buffer_bits_);
}

float RateControl::PaddingBits(float bits) const {
  const Frame& next = frame(spent_);
  // What the reservoir has gained by the end is unused too, so the last frames
  // drain it.
  float kept = capacity_bits_;
  if (has_ended_) {
    const float way_left =
        static_cast<float>(planned_frames() - 1) / kLookAheadFrames;
    kept *= std::lerp(kReservoirGoal, 1.0F, way_left);
  }
  const double unused = unused_total_bits_ + reservoir_bits_ +
                        next.granted_bits - next.copies * bits - kept;
  const double allowed =
      kMostUnusedShare * (granted_total_bits_ + next.granted_bits);
  return std::clamp(static_cast<float>(unused - allowed) / next.copies, 0.0F,
                    std::max(MostBits() - bits, 0.0F));
}

void RateControl::Spend(float precision, float bits, float padding_bits) {
  const Frame& spent = frame(spent_++);
  reservoir_bits_ += spent.granted_bits - spent.copies * (bits + padding_bits);
  granted_total_bits_ += spent.granted_bits;
  unused_total_bits_ += std::max(reservoir_bits_ - capacity_bits_, 0.0F);
  reservoir_bits_ = std::min(reservoir_bits_, capacity_bits_);

  const float level =
      std::clamp(std::log2(precision) + kUnitLevel, 0.0F, kLevels - 1.001F);
  const auto below = static_cast<size_t>(level);
  // The constant holds the ratio near 1 through silence.
  constexpr float kMemory = 0.94F;
  constexpr float kPriorBits = 10;
  real_bits_ = kMemory * real_bits_ + kPriorBits +
               std::max(bits - spent.fixed_bits, 0.0F);
  estimated_bits_ =
      kMemory * estimated_bits_ + kPriorBits +
      std::lerp(spent.line_bits[below], spent.line_bits[below + 1],
                level - static_cast<float>(below));
}

}  // namespace loudmill::usac::encoding
