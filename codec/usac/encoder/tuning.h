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
inline constexpr Curve kQuietDbSpl = {42, 18, 7, 2, 3, 3, 5, 10, 22, 24};
inline constexpr Curve kNoiseImportanceDb = {1.5F, 0, 0.5F, 0,     -1,
                                             -1,   0, 0.5F, -0.5F, 1};
inline constexpr Curve kEnvelopeImportanceDb = {7, 7, 4, 3, 7, 8, 9, 9, 10, 10};
inline constexpr float kUpwardSpreadDbPerBark = 9.22F;
inline constexpr float kDownwardSpreadDbPerBark = 35;
inline constexpr float kFrameDecayDb = 11.8F;
inline constexpr float kMaskingExponent = 0.84F;
inline constexpr float kLoudnessExponent = -0.086F;
inline constexpr float kTonalityExponent = 0.58F;
inline constexpr float kForwardDecayDbPerMs = 1.35F;
inline constexpr float kBackwardDecayDbPerMs = 4.55F;
inline constexpr float kTemporalExponent = 0.65F;

// Windows and the tools that precede quantisation.
inline constexpr float kCostKnee = 5.36F;
inline constexpr float kShortWindowsCost = 35.7F;
inline constexpr float kShortWindowsFactor = 0.95F;
inline constexpr float kShortWeightDb = 0.69F;
inline constexpr float kGroupCostPerBand = 1.66F;
inline constexpr float kTnsStartHz = 1100;
inline constexpr float kTnsLongGainDb = 4.5F;
inline constexpr float kTnsShortGainDb = 9;
inline constexpr float kTnsNoiseExponent = 0.39F;
inline constexpr float kJointStereoFactor = 1;
inline constexpr float kResidualEnvelopeExponent = 0.23F;

// Quantisation.
inline constexpr float kRounding = 0.38F;
inline constexpr float kRateModelFactor = 0.75F;
inline constexpr float kScaleFactorCostFactor = 1.19F;
inline constexpr float kZeroBandEnvelopeShare = 0.33F;
inline constexpr float kLineWeightFactor = 4.68F;
inline constexpr float kNonzeroLineCost = 0.35F;
inline constexpr float kFillNoiseShare = 0.61F;
inline constexpr float kFilledBandCost = 0.38F;

// The bit reservoir.
inline constexpr float kReservoirGoal = 0.5F;
inline constexpr float kHorizonFrames = 60;

// Bandwidth, by the kbit/s that a single channel would have.
inline constexpr float kTopHz = 17400;
inline constexpr float kTopHzPerKilobit = 60;
inline constexpr float kSbrBelowKilobits = 34;
inline constexpr float kCrossoverHzPerKilobit = 459;
inline constexpr float kSbrTopHz = 19900;

// Spectral band replication.
inline constexpr float kSbrErrorCost = 0.82F;
inline constexpr float kSbrBalanceErrorCost = 2;
inline constexpr float kSbrLevelDb = -1.06F;
inline constexpr float kSbrNoiseDb = -5.42F;
inline constexpr float kSbrTonalityMarginDb = 7.43F;

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_TUNING_H_
