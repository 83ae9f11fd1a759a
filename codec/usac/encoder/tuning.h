// The figures that steer the encoder's choices. None is normative: they were
// fitted to objective scores, as docs/encoder.md describes. Costs are in bits.

#ifndef CODEC_USAC_ENCODER_TUNING_H_
#define CODEC_USAC_ENCODER_TUNING_H_

#include <array>

namespace loudmill::usac::encoding {

// Curves have a value in dB at each of these frequencies.
inline constexpr std::array<float, 10> kCurveHz = {
    50, 150, 400, 800, 1600, 3200, 6400, 11000, 15000, 20000};
using Curve = std::array<float, kCurveHz.size()>;

// Hearing.
inline constexpr Curve kQuietDbSpl = {41.5F, 18,   9,    1,     6.5F,
                                      3.5F,  4.5F, 8.5F, 23.5F, 23};
inline constexpr Curve kNoiseImportanceDb = {2,     0.5F, 0.5F, -0.5F, -0.5F,
                                             -0.5F, 0.5F, 1,    0,     -0.5F};
inline constexpr Curve kEnvelopeImportanceDb = {7.5F, 6,     5.5F, 2.5F,  8,
                                                9,    10.5F, 8,    11.5F, 11};
inline constexpr float kUpwardSpreadDbPerBark = 9.12F;
inline constexpr float kDownwardSpreadDbPerBark = 32;
inline constexpr float kFrameDecayDb = 10.3F;
inline constexpr float kMaskingExponent = 0.85F;
inline constexpr float kLoudnessExponent = -0.15F;
inline constexpr float kTonalityExponent = 0.51F;
inline constexpr float kForwardDecayDbPerMs = 1.25F;
inline constexpr float kBackwardDecayDbPerMs = 3.99F;
inline constexpr float kTemporalExponent = 0.61F;

// Windows and the tools that precede quantisation.
inline constexpr float kCostKnee = 6.96F;
inline constexpr float kShortWindowsCost = 42.7F;
inline constexpr float kShortWindowsFactor = 0.95F;
inline constexpr float kShortWeightDb = 0.53F;
inline constexpr float kGroupCostPerBand = 1.62F;
inline constexpr float kTnsStartHz = 719;
inline constexpr float kTnsLongGainDb = 6.25F;
inline constexpr float kTnsShortGainDb = 14;
inline constexpr float kTnsNoiseExponent = 0.48F;
inline constexpr float kJointStereoFactor = 1;
inline constexpr float kResidualEnvelopeExponent = 0.24F;

// Quantisation.
inline constexpr float kRounding = 0.38F;
inline constexpr float kRateModelFactor = 0.72F;
inline constexpr float kScaleFactorCostFactor = 1.22F;
inline constexpr float kZeroBandEnvelopeShare = 0.43F;
inline constexpr float kLineWeightFactor = 5.3F;
inline constexpr float kNonzeroLineCost = 0.34F;
inline constexpr float kFillNoiseShare = 0.35F;
inline constexpr float kFilledBandCost = 0.33F;

// The bit reservoir.
inline constexpr float kReservoirGoal = 0.56F;
inline constexpr float kHorizonFrames = 90.5F;

// Bandwidth, by the kbit/s that a single channel would have.
inline constexpr float kTopHz = 18000;
inline constexpr float kTopHzPerKilobit = 60;
inline constexpr float kSbrBelowKilobits = 34;
inline constexpr float kCrossoverHzPerKilobit = 449;
inline constexpr float kSbrTopHz = 19700;

// Spectral band replication.
inline constexpr float kSbrErrorCost = 0.68F;
inline constexpr float kSbrBalanceErrorCost = 2.06F;
inline constexpr float kSbrLevelDb = -1.07F;
inline constexpr float kSbrNoiseDb = -4.1F;
inline constexpr float kSbrTonalityMarginDb = 5.16F;

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_TUNING_H_
