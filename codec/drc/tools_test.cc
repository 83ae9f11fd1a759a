#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "codec/drc/band_split.h"
#include "codec/drc/coded_downmix.h"
#include "codec/drc/gain_curve.h"
#include "codec/drc/processor.h"
#include "codec/drc/selection.h"
#include "codec/drc/shape_filter.h"
#include "codec/drc/test_bits.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::drc {
namespace {

constexpr int kFrame = 256;

// The amplitude that `filter` gives a settled tone at a share of the rate.
template <typename Filter>
double Response(double frequency, const Filter& filter) {
  std::vector<float> samples(8192);
  for (size_t i = 0; i < samples.size(); ++i) {
    samples[i] = std::sin(2 * std::numbers::pi * frequency * i);
  }
  filter(samples);
  double power = 0;
  for (size_t i = 4096; i < samples.size(); ++i)
    power += samples[i] * samples[i];
  return std::sqrt(power / 2048);
}

TEST(GainCurveTest, EachShapeMeetsItsNodesWithTheirSlopes) {
  // A cubic, a parabola then a line, and a line then a parabola.
  for (const auto& [from, to] :
       {std::pair(0.0, 0.0), {-0.004, 0.0}, {0.0, -0.004}}) {
    GainCurve curve(/*is_linear=*/false, 0, {1, from});
    curve.Add(1000, {0.5, to});
    std::vector<float> gains(1002);
    curve.Render(0, gains);
    EXPECT_EQ(gains[0], 1);
    EXPECT_EQ(gains[1000], 0.5);
    EXPECT_EQ(gains[1001], 0.5);
    EXPECT_NEAR(gains[1] - gains[0], from, 1e-5);
    EXPECT_NEAR(gains[1000] - gains[999], to, 1e-5);
    EXPECT_TRUE(std::is_sorted(gains.rbegin(), gains.rend()));
  }
}

TEST(GainCurveTest, ResumesFromTheHeldGainAfterAGap) {
  GainCurve curve(/*is_linear=*/true, 0, {0.5});
  std::vector<float> gains(100);
  curve.Render(0, gains);
  curve.Add(199, {1.5});
  curve.Render(100, gains);
  EXPECT_FLOAT_EQ(gains[0], 0.51F);
}

TEST(CharacteristicTest, DistanceUndoesGain) {
  for (int index = 2; index <= 11; ++index) {
    for (const Side side : {Side::kLeft, Side::kRight}) {
      const Characteristic curve = *Characteristic::Defined(index, side);
      const double gain_db = side == Side::kLeft ? 4 : -4;
      EXPECT_NEAR(curve.GainDb(curve.DistanceDb(gain_db)), gain_db, 1e-9)
          << index;
    }
  }
}

TEST(GainMappingTest, ReplacesTheCharacteristicThenScalesAndOffsets) {
  // Made with a straight 0.2 to 1, and wanted with 0.8 to 1.
  const Coefficients coefficients = {
      .left_curves = {{.io_ratio_code = 1, .exponent_code = 15}},
      .right_curves = {{.io_ratio_code = 1, .exponent_code = 15},
                       {.io_ratio_code = 5, .exponent_code = 15}},
      .gain_sets = {{.bands = {{.left_curve = 1, .right_curve = 1}}}}};
  const ChannelGroup group = {
      .modifiers = {
          {.target_right_curve = 2, .scaling = {{4, 8}}, .offset_code = 23}}};
  const GainMapping mapping(coefficients, {.effects = kNight}, group, 0, 0);
  EXPECT_NEAR(mapping.Map(-9, 0).value, std::exp2((-9 * 4 * 0.5 + 6) / 6),
              1e-9);
  EXPECT_NEAR(mapping.Map(6, 0).value, 4, 1e-9);
}

TEST(BandSplitTest, BandsAddUpToAnAllPassAndMeetAtHalfLevel) {
  for (const std::vector<int>& crossovers :
       {std::vector{9}, {7, 11}, {7, 11, 14}}) {
    for (const double frequency : {1 / 256.0, 1 / 32.0, 3 / 16.0}) {
      const auto split_and_add = [&](std::vector<float>& samples) {
        const std::vector<float> input =
            std::exchange(samples, std::vector<float>(samples.size()));
        for (size_t band = 0; band <= crossovers.size(); ++band) {
          FilterChain chain;
          chain.AddBand(crossovers, band);
          std::vector<float> part = input;
          chain.Filter(part);
          for (size_t i = 0; i < part.size(); ++i) samples[i] += part[i];
        }
      };
      EXPECT_NEAR(Response(frequency, split_and_add), 1, 1e-3);
    }
  }
  FilterChain low;
  low.AddBand(std::vector{9}, 0);
  EXPECT_NEAR(Response(1 / 32.0, [&](auto& samples) { low.Filter(samples); }),
              0.5, 1e-3);
}

TEST(ShapeFilterTest, ALowCutActsOnlyOnAmplifiedBass) {
  const auto response = [](double frequency, float gain) {
    ShapeFilter filter = *ShapeFilter::Create({.low_cut = {{1, 2}},
                                               .low_boost = {},
                                               .high_cut = {},
                                               .high_boost = {}});
    return Response(frequency, [&](std::vector<float>& samples) {
      filter.Filter(std::vector<float>(samples.size(), gain), samples);
    });
  };
  EXPECT_NEAR(response(1 / 2048.0, 0.5), 1, 1e-3);
  EXPECT_LT(response(1 / 2048.0, 4), 0.5);
  EXPECT_NEAR(response(1 / 8.0, 4), 1, 0.02);
}

TEST(DownmixTest, FollowsBs775OnEveryTarget) {
  ForEachSimdTarget([] {
    BlockBuffer in({48000, AssumedLayout(6)}, 19);
    for (size_t i = 0; i < 6; ++i) std::ranges::fill(in.channel(i), 1 << i);
    BlockBuffer out({48000, AssumedLayout(2)}, 19);
    Mix(Bs775Matrix(AssumedLayout(6), 2), in.View(19), out);
    EXPECT_NEAR(out.channel(0)[0], 1 + 0.70711 * (4 + 16), 1e-3);
    EXPECT_NEAR(out.channel(1)[18], 2 + 0.70711 * (4 + 32), 1e-3);
    Mix(Bs775Matrix(AssumedLayout(6), 1), in.View(19), out);
    EXPECT_NEAR(out.channel(0)[18], 0.70711 * (1 + 2) + 4 + 0.5 * (16 + 32),
                1e-3);
  });
}

DrcSet SetOf(int id, uint16_t effects) {
  return {
      .id = id, .effects = effects, .channel_groups = {0, 0}, .groups = {{}}};
}

// Stereo at -24 LUFS with peaks at -6 dBTP, and one set.
DrcMetadata NightMetadata() {
  DrcMetadata metadata;
  metadata.loudness.track = {
      {.true_peak_dbtp = -6, .measurements = {{Method::kProgramme, -24}}}};
  metadata.config.coefficients = {
      {.sequence_count = 1, .gain_sets = {{.is_linear = true, .bands = {{}}}}}};
  metadata.config.sets = {SetOf(1, kNight)};
  return metadata;
}

std::vector<int> SelectedIds(const DrcMetadata& metadata,
                             const DrcRequest& request) {
  const Selection selection =
      Select(metadata, request, AssumedLayout(2)).value();
  std::vector<int> ids;
  for (const DrcSet* set : selection.sets) ids.push_back(set->id);
  return ids;
}

TEST(SelectionTest, ChoosesByEffectAndTargetRange) {
  DrcMetadata metadata = NightMetadata();
  auto& sets = metadata.config.sets;
  sets = {SetOf(1, kNight), SetOf(2, kNight), SetOf(3, kNoisy),
          SetOf(4, kClipping), SetOf(5, kDuckSelf)};
  sets[0].target_upper_lufs = -28;
  sets[1].target_upper_lufs = -16;
  sets[2].depends_on_id = 4;
  sets[3].no_independent_use = true;
  EXPECT_EQ(SelectedIds(metadata, {.target_lufs = -31, .effect = kNight}),
            (std::vector{5, 1}));
  EXPECT_EQ(SelectedIds(metadata, {.target_lufs = -20, .effect = kNight}),
            (std::vector{5, 2}));
  EXPECT_EQ(SelectedIds(metadata, {.target_lufs = -31, .effect = kNoisy}),
            (std::vector{5, 4, 3}));
  EXPECT_EQ(SelectedIds(metadata, {.downmix_channels = 1}), std::vector<int>{});
}

TEST(SelectionTest, StopsShortOfATargetThatWouldClip) {
  const DrcMetadata metadata = NightMetadata();
  const Selection plain =
      *Select(metadata, {.target_lufs = -14}, AssumedLayout(2));
  EXPECT_EQ(plain.normalisation_db, 6);
  EXPECT_EQ(plain.warnings.size(), 1U);
  EXPECT_EQ(Select(metadata, {.target_lufs = -14, .has_limiter = true},
                   AssumedLayout(2))
                ->normalisation_db,
            10);
}

TEST(SelectionTest, ListsButNeverSelectsParametricAndEqSets) {
  DrcMetadata metadata = NightMetadata();
  metadata.config.has_parametric_drc = true;
  metadata.config.sets = {SetOf(1, kNight), SetOf(2, kNight), SetOf(3, kNoisy)};
  metadata.config.sets[0].requires_eq = true;
  metadata.config.sets[1].groups[0].gain_set_index = 1;
  EXPECT_TRUE(
      FailsWith(Select(metadata, {.effect = kNight}, AssumedLayout(2)),
                absl::StatusCode::kFailedPrecondition,
                "night (set 1, which needs EQ), night (set 2, which needs "
                "parametric DRC), noisy (set 3)"));
}

// The last sample of the first channel in each frame, for an input of ones.
std::vector<float> FrameEnds(Processor& processor, int frames) {
  BlockBuffer in({48000, AssumedLayout(2)}, kFrame);
  BlockBuffer out(processor.output_format(), kFrame);
  std::vector<float> ends;
  for (int frame = 0; frame < frames; ++frame) {
    EXPECT_OK(processor.StartFrame(
        Bits("0 one-node 1 00110000 minus-six 0 0 00000000 zero")));
    for (size_t i = 0; i < 2; ++i) std::ranges::fill(in.channel(i), 1);
    processor.Apply(in, out);
    ends.push_back(out.channel(0).back());
  }
  return ends;
}

TEST(ProcessorTest, RegularDelayIsOneFrameMoreThanLowDelay) {
  StreamSetup setup = {{48000, AssumedLayout(2)}, kFrame};
  const auto regular = FrameEnds(
      **Processor::Create(NightMetadata(), {.effect = kNight}, setup), 2);
  EXPECT_GT(regular[0], 0.7);
  EXPECT_EQ(regular[1], 0.5);
  setup.delay_mode = DelayMode::kLow;
  EXPECT_EQ(
      FrameEnds(**Processor::Create(NightMetadata(), {.effect = kNight}, setup),
                1)[0],
      0.5);
}

TEST(ProcessorTest, UsesTheStreamsDownmixAndItsLoudness) {
  DrcMetadata metadata = NightMetadata();
  metadata.config.downmixes = {
      {.id = 3, .target_channels = 1, .coefficient_codes = {12, 15}}};
  metadata.loudness.track.push_back(
      {.downmix_id = 3, .measurements = {{Method::kProgramme, -30}}});
  ASSERT_OK_AND_ASSIGN(
      const auto processor,
      Processor::Create(metadata, {.target_lufs = -32, .downmix_channels = 1},
                        {{48000, AssumedLayout(2)}, kFrame}));
  EXPECT_EQ(processor->output_format().channel_count(), 1U);
  EXPECT_NEAR(20 * std::log10(FrameEnds(*processor, 1)[0]), -6 - 2, 1e-4);
}

TEST(ProcessorTest, GivesSubbandBordersToTheQmfBank) {
  DrcMetadata metadata = NightMetadata();
  metadata.config.coefficients[0].sequence_count = 2;
  metadata.config.coefficients[0].gain_sets[0].bands.push_back(
      {.sequence_index = 1, .border = 10});
  const StreamSetup setup = {{48000, AssumedLayout(2)}, kFrame};
  EXPECT_TRUE(FailsWith(Processor::Create(metadata, {.effect = kNight}, setup),
                        absl::StatusCode::kFailedPrecondition, "no QMF bank"));

  metadata.has_qmf = true;
  ASSERT_OK_AND_ASSIGN(const auto processor,
                       Processor::Create(metadata, {.effect = kNight}, setup));
  EXPECT_EQ(FrameEnds(*processor, 3).back(), 1);
  const auto gains = processor->subband_gains(1);
  ASSERT_EQ(gains.size(), static_cast<size_t>(kFrame));
  EXPECT_EQ(gains[kQmfBands + 9], 0.5);
  EXPECT_EQ(gains[kQmfBands + 10], 1);
}

}  // namespace
}  // namespace loudmill::drc
