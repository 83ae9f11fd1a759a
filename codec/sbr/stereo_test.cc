#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <numbers>
#include <span>
#include <vector>

#include "audio/bit_reader.h"
#include "codec/dsp/test_signals.h"
#include "codec/sbr/stereo_parser.h"
#include "codec/sbr/stereo_upmix.h"
#include "codec/sbr/test_bits.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::sbr {
namespace {

using Sample = std::complex<double>;
constexpr int kSlots = 30;

TEST(MixingMatrix, GivesTheLevelsAndTheCoherence) {
  for (const bool rotates : {false, true}) {
    for (const double level_db : {-25, -2, 0, 7, 50}) {
      for (const double coherence : {1.0, 0.84, 0.37}) {
        const auto [a, b, c, d] = MixingMatrix(level_db, coherence, rotates);
        const double left = a * a + c * c;
        const double right = b * b + d * d;
        EXPECT_NEAR(left + right, 2, 1e-5);
        EXPECT_NEAR(10 * std::log10(left / right), level_db, 1e-3);
        EXPECT_NEAR((a * b + c * d) / std::sqrt(left * right), coherence, 1e-4);
      }
    }
  }
}

TEST(StereoParser, FollowsDeltasAndHoldsTheLastEnvelope) {
  StereoParser parser(kSlots);
  const auto parse = [&](const char* text) {
    const std::vector<uint8_t> bytes = FromBits(text);
    BitReader bits(bytes);
    parser.Hold();
    return parser.Parse(bits, CountBits(text));
  };
  // Levels alone in ten bands; one envelope up to slot 9; +1, 0, -1 and seven
  // 0.
  ASSERT_OK(parse("1 1000 0 0  1 00 01001  0 100 0 101 0000000"));
  const StereoFrame& frame = parser.frame();
  ASSERT_EQ(frame.envelope_count, 2U);
  EXPECT_EQ(frame.envelopes[0].end_slot, 10);
  EXPECT_EQ(frame.envelopes[1].end_slot, kSlots);
  ASSERT_OK(
      parse("0 0 01  1 110 000000000"));  // In time: +1 in the first band.
  EXPECT_FALSE(parse("0 0 01  1 110 0000").ok());
  ASSERT_EQ(frame.envelope_count, 1U);
  EXPECT_EQ(frame.envelopes[0].levels.values, (std::array<int8_t, 34>{2, 1}));
}

struct Upmixed {
  std::vector<QmfSlot> mono;
  std::vector<QmfSlot> left;
  std::vector<QmfSlot> right;
};

// Three frames of noise whose image is `frame` throughout.
Upmixed Upmix(StereoFrame frame) {
  frame.envelopes[0].end_slot = kSlots;
  Upmixed out = {std::vector<QmfSlot>(size_t{4} * kSlots), {}, {}};
  for (size_t i = StereoUpmix::kLookAheadSlots; i < out.mono.size(); ++i) {
    std::ranges::copy(dsp::Noise(kQmfBands, 2 * i), out.mono[i].re.begin());
    std::ranges::copy(dsp::Noise(kQmfBands, 2 * i + 1), out.mono[i].im.begin());
  }
  out.left = out.right = out.mono;
  const auto upmix = std::make_unique<StereoUpmix>();
  for (int at = 0; at < 3 * kSlots; at += kSlots) {
    upmix->Apply(frame, &out.mono[at + StereoUpmix::kLookAheadSlots],
                 std::span(out.left).subspan(at, kSlots),
                 std::span(out.right).subspan(at, kSlots));
  }
  return out;
}

Sample ValueIn(const QmfSlot& slot, int band) {
  return {slot.re[band], slot.im[band]};
}

TEST(StereoUpmix, PansWithoutDelayInBothSplits) {
  ForEachSimdTarget([] {
    for (const int count : {10, 20, 34}) {
      StereoFrame frame = {.has_34_bands = count == 34};
      frame.envelopes[0].levels.count = count;
      frame.envelopes[0].levels.values.fill(4);  // 10 dB.
      const Upmixed out = Upmix(frame);
      for (int slot = kSlots; slot < 3 * kSlots; ++slot) {
        for (int band = 0; band < kQmfBands; ++band) {
          const Sample mono = ValueIn(out.mono[slot], band);
          ASSERT_LT(std::abs(ValueIn(out.left[slot], band) -
                             mono * std::sqrt(20 / 11.0)),
                    1e-4);
          ASSERT_LT(std::abs(ValueIn(out.right[slot], band) -
                             mono * std::sqrt(2 / 11.0)),
                    1e-4);
        }
      }
    }
  });
}

// The copy of a band that is alone in its parameter band, by the standard's
// formulas.
std::vector<Sample> CopyModel(const std::vector<QmfSlot>& mono, int band) {
  const auto turn = [band](double delay) {
    return std::polar(1.0, -std::numbers::pi * delay * (band + 0.5));
  };
  std::vector<Sample> copy(mono.size());
  for (size_t n = 2; n < copy.size(); ++n)
    copy[n] = ValueIn(mono[n - 2], band) * turn(0.39);
  for (const auto& [delay, fraction, gain] :
       {std::tuple(3U, 0.43, 0.65143905753106),
        std::tuple(4U, 0.75, 0.56471812200776),
        std::tuple(5U, 0.347, 0.48954165955695)}) {
    const double feedback = gain * (1 - 0.05 * (band - 3));
    const std::vector<Sample> in = copy;
    for (size_t n = 0; n < copy.size(); ++n) {
      copy[n] = -feedback * in[n];
      if (n >= delay)
        copy[n] +=
            turn(fraction) * (in[n - delay] + feedback * copy[n - delay]);
    }
  }
  double peak = 0;
  double smooth = 0;
  double excess = 0;
  for (size_t n = 0; n < copy.size(); ++n) {
    const double power = std::norm(ValueIn(mono[n], band));
    peak = std::max(0.76592833836465 * peak, power);
    smooth += (power - smooth) / 4;
    excess += (peak - power - excess) / 4;
    if (1.5 * excess > smooth) copy[n] *= smooth / (1.5 * excess);
  }
  return copy;
}

TEST(StereoUpmix, OppositeChannelsAreTheDecorrelatorsModel) {
  ForEachSimdTarget([] {
    StereoFrame frame;
    frame.envelopes[0].coherences.count = 20;
    frame.envelopes[0].coherences.values.fill(7);  // -1.
    const Upmixed out = Upmix(frame);
    for (const int band : {3, 8}) {
      const std::vector<Sample> model = CopyModel(out.mono, band);
      for (int slot = kSlots; slot < 3 * kSlots; ++slot) {
        ASSERT_LT(std::abs(ValueIn(out.left[slot], band) - model[slot]), 1e-4);
        ASSERT_LT(std::abs(ValueIn(out.right[slot], band) + model[slot]), 1e-4);
      }
    }
  });
}

TEST(Qmf, FramesOfThirtySlotsGiveWhatWholeBatchesDo) {
  constexpr size_t kCount = 240;
  const std::vector<float> in = dsp::Noise(32 * kCount, 1);
  const auto run = [&](size_t step) {
    QmfAnalysis analysis(32);
    QmfSynthesis synthesis;
    std::vector<QmfSlot> slots(step);
    std::vector<float> out(64 * kCount);
    for (size_t at = 0; at < kCount; at += step) {
      analysis.Analyze(std::span(in).subspan(32 * at, 32 * step), slots);
      synthesis.Synthesize(slots, std::span(out).subspan(64 * at, 64 * step));
    }
    return out;
  };
  EXPECT_EQ(run(kSlots), run(kQmfBatchSlots));
}

}  // namespace
}  // namespace loudmill::sbr
