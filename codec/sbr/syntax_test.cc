#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "audio/bit_writer.h"
#include "codec/dsp/test_signals.h"
#include "codec/sbr/config.h"
#include "codec/sbr/delta_codes.h"
#include "codec/sbr/grid.h"
#include "codec/sbr/layout.h"
#include "codec/sbr/parser.h"
#include "codec/sbr/test_bits.h"
#include "codec/sbr/test_slots.h"
#include "codec/usac/sbr_decoder.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::sbr {
namespace {

using Borders = std::vector<int>;
constexpr absl::StatusCode kMalformed = absl::StatusCode::kInvalidArgument;
constexpr SbrRatio kRatios[] = {SbrRatio::kTwoToOne, SbrRatio::kEightToThree,
                                SbrRatio::kFourToOne};

// At 44.1 kHz its bands run from 14 to 28, with one noise band.
constexpr SbrHeader kLinearHeader = {
    .start_freq = 5, .stop_freq = 14, .freq_scale = 0, .noise_bands = 0};

Parser MakeParser(size_t channels, SbrConfig config = {}) {
  config.default_header = kLinearHeader;
  return {{44100, SbrRatio::kTwoToOne, config}, channels};
}

absl::StatusOr<Grid> GridOf(absl::string_view text) {
  const std::vector<uint8_t> bytes = FromBits(text);
  BitReader bits(bytes);
  return ParseGrid(bits);
}

Borders BordersOf(const Grid& grid) {
  return {grid.borders.begin(), grid.borders.begin() + grid.envelopes + 1};
}

TEST(Layout, DerivesEveryTableFromALinearScale) {
  ASSERT_OK_AND_ASSIGN(const Layout layout,
                       MakeLayout({44100,
                                   SbrRatio::kTwoToOne,
                                   {.harmonic = true, .default_header = {}}},
                                  kLinearHeader, 1));
  EXPECT_EQ(layout.bands.master, (Borders{14, 15, 16, 18, 20, 22, 24, 26, 28}));
  EXPECT_EQ(layout.bands.high.borders,
            (Borders{15, 16, 18, 20, 22, 24, 26, 28}));
  EXPECT_EQ(layout.bands.low.borders, (Borders{15, 16, 20, 24, 28}));
  EXPECT_EQ(layout.bands.noise.borders, (Borders{15, 28}));
  // The two bands that are left over get no patch.
  ASSERT_EQ(layout.patches.size(), 1U);
  EXPECT_EQ(layout.patches[0].target.end, 26);
  EXPECT_EQ(layout.patches[0].distance, 12);
  EXPECT_EQ(layout.patch_limiter.borders, (Borders{15, 20, 28}));
  EXPECT_EQ(layout.harmonic_borders, (Borders{15, 28}));
}

void ExpectSound(const Layout& layout) {
  const BandTables& bands = layout.bands;
  const auto [first, end] = bands.range();
  ASSERT_TRUE(0 < first && first < end && end <= kQmfBands);
  for (const Partition* part :
       {&bands.high, &bands.low, &bands.noise, &layout.patch_limiter,
        &layout.harmonic_limiter}) {
    ASSERT_TRUE(std::is_sorted(part->borders.begin(), part->borders.end()));
    ASSERT_TRUE(part->range().first == first && part->range().end == end);
  }
  int covered = first;
  for (const Patch& patch : layout.patches) {
    ASSERT_EQ(patch.target.first, covered);
    ASSERT_EQ(patch.distance % 2, 0);
    ASSERT_GE(patch.target.first - patch.distance, 1);
    ASSERT_LE(patch.target.end - patch.distance, bands.master.front());
    covered = patch.target.end;
  }
  ASSERT_TRUE(covered > first && covered <= end && covered >= end - 2);
}

TEST(Layout, AnyHeaderIsRefusedOrSound) {
  std::minstd_rand random(1);
  const auto below = [&](int limit) {
    return static_cast<int>(random() % limit);
  };
  int accepted = 0;
  for (int i = 0; i < 20000; ++i) {
    const sbr::Setup setup = {
        static_cast<uint32_t>(below(i % 8 == 0 ? 1 << 24 : 96000)),
        kRatios[below(3)],
        {.harmonic = true, .default_header = {}}};
    const SbrHeader header = {below(16),     below(16), below(4),
                              below(2) == 0, below(4),  below(4)};
    const absl::StatusOr<Layout> layout = MakeLayout(setup, header, below(16));
    if (!layout.ok()) continue;
    ++accepted;
    ASSERT_NO_FATAL_FAILURE(ExpectSound(*layout)) << i;
  }
  EXPECT_GT(accepted, 2000);
}

TEST(DeltaCode, EachIsCompleteAndHoldsEveryDeltaOnce) {
  struct Case {
    LevelCoding coding;
    int largest;
  };
  for (const Case& test :
       {Case{EnvelopeCoding(false, false), 60},
        Case{EnvelopeCoding(false, true), 24},
        Case{EnvelopeCoding(true, false), 31},
        Case{EnvelopeCoding(true, true), 12}, Case{NoiseCoding(false), 31},
        Case{NoiseCoding(true), 12}}) {
    for (const DeltaCode* code :
         {test.coding.in_time, test.coding.in_frequency}) {
      std::vector<int> counts(2 * test.largest + 1);
      for (uint32_t word = 0; word < 1 << DeltaCode::kLongestBits;) {
        BitWriter writer;
        writer.Write(word, DeltaCode::kLongestBits);
        const std::vector<uint8_t> bytes = writer.Finish();
        BitReader bits(bytes);
        ++counts.at(code->Read(bits) + test.largest);
        word += 1 << (DeltaCode::kLongestBits - bits.position());
      }
      EXPECT_EQ(counts, std::vector<int>(counts.size(), 1));
    }
  }
}

TEST(Grid, ReadsEachFrameClass) {
  // Class, four envelopes, resolution.
  ASSERT_OK_AND_ASSIGN(Grid grid, GridOf("00 10 1"));
  EXPECT_EQ(BordersOf(grid), (Borders{0, 4, 8, 12, 16}));
  EXPECT_EQ(grid.second_noise_envelope, 2);
  // Class, end, two borders back from it, pointer, resolutions from the end.
  ASSERT_OK_AND_ASSIGN(grid, GridOf("01 10 10 00 11 11 100"));
  EXPECT_EQ(BordersOf(grid), (Borders{0, 8, 16, 18}));
  EXPECT_EQ(grid.transient_envelope, 1);
  EXPECT_EQ(grid.second_noise_envelope, 1);
  EXPECT_TRUE(grid.high_resolution[2] && !grid.high_resolution[0]);
  // Class, start, two borders on from it, pointer, resolutions.
  ASSERT_OK_AND_ASSIGN(grid, GridOf("10 11 10 01 00 01 100"));
  EXPECT_EQ(BordersOf(grid), (Borders{3, 7, 9, 16}));
  EXPECT_EQ(grid.transient_envelope, -1);
  EXPECT_EQ(grid.second_noise_envelope, 2);
  // Class, start, end, one border from each, pointer, resolutions.
  ASSERT_OK_AND_ASSIGN(grid, GridOf("11 01 11 01 01 00 01 01 000"));
  EXPECT_EQ(BordersOf(grid), (Borders{1, 3, 15, 19}));
  EXPECT_EQ(grid.transient_envelope, 3);
}

TEST(Grid, RefusesCrossedBordersAndAWildPointer) {
  EXPECT_TRUE(FailsWith(GridOf("10 00 11 11 11 11"), kMalformed, "time slot"));
  EXPECT_TRUE(
      FailsWith(GridOf("10 00 11 00 00 00 111"), kMalformed, "bs_pointer"));
}

TEST(Parser, FollowsDeltasInFrequencyAndThenInTime) {
  Parser parser = MakeParser(
      1, {.harmonic = true, .inter_tes = true, .default_header = {}});
  ASSERT_OK(
      ParseText(parser, true,
                "1 0100 1 1"            // Bands 20 to 28, the default header.
                "0 0 1 0100100"         // Harmonic patching, pitch 36.
                "00 00 1 10"            // One envelope; inverse filtering.
                "0010100 100 00 101"    // Levels 20, 21, 21, 19.
                "1 11 00111 1 0010"));  // Inter-TES, noise 7, the third sine.
  const ChannelFrame& frame = parser.frame(0);
  EXPECT_TRUE(parser.bands_moved() && frame.pre_flattening);
  EXPECT_EQ(frame.pitch_in_bins, 36);
  EXPECT_EQ(frame.inverse_filtering[0], 2);
  EXPECT_FLOAT_EQ(frame.energies[0][0], 64 * std::exp2(10.0F));
  EXPECT_FLOAT_EQ(frame.energies[0][3], 64 * std::exp2(9.5F));
  EXPECT_EQ(frame.tes_modes[0], 3);
  EXPECT_EQ(frame.noise_floors[0][0], 0.5F);
  EXPECT_EQ(frame.sines, BandSet{1} << 25);
  ASSERT_OK(ParseText(parser, false,
                      "0 1 00 00 0"  // No info, patching, one coarser envelope.
                      "1 1 00"       // Both in time; no inverse filtering.
                      "01 100 0"     // Levels 20 - 1 and 21 + 1.
                      "10 0"));      // Noise 7 + 1.
  EXPECT_FALSE(parser.bands_moved() || frame.harmonic_patching);
  EXPECT_FLOAT_EQ(frame.energies[0][0], 64 * std::exp2(9.5F));
  EXPECT_FLOAT_EQ(frame.energies[0][1], 64 * std::exp2(11.0F));
  EXPECT_EQ(frame.noise_floors[0][0], 0.25F);
}

TEST(Parser, PansACoupledPair) {
  Parser parser = MakeParser(2);
  ASSERT_OK(ParseText(parser, true,
                      "0 0100 0 1 1 00 00 0 00"  // Coupled, one envelope.
                      "0010100 00 00110"         // Level 20 twice, noise 6.
                      "001100 110 00111 0 0"));  // Balance 24, 26; noise 14.
  const ChannelFrame& left = parser.frame(0);
  const ChannelFrame& right = parser.frame(1);
  EXPECT_EQ(left.energies[0][0], 65536);
  EXPECT_EQ(right.energies[0][0], 65536);
  EXPECT_FLOAT_EQ(left.energies[0][1], 65536.0F * 4 / 3);
  EXPECT_FLOAT_EQ(right.energies[0][1], 65536.0F * 2 / 3);
  EXPECT_FLOAT_EQ(left.noise_floors[0][0], 1.6F);
  EXPECT_FLOAT_EQ(right.noise_floors[0][0], 0.4F);
}

TEST(Parser, ReadsBothKindsOfPvcDivision) {
  using Ids = std::array<uint8_t, kTimeSlots>;
  Parser parser = MakeParser(1, {.pvc = true, .default_header = {}});
  ASSERT_OK(ParseText(parser, true,
                      "0 0100 0 10 1 0000 1 01 00"  // Mode 2, an overhang of 2.
                      "010 1 0000001"               // Three runs: ID 1,
                      "1011 0000010 01 0000011"  // 2 after 12 slots, 3 after 2.
                      "00110 1 1000 1 00101"));  // Noise; a sine from slot 5.
  const ChannelFrame& frame = parser.frame(0);
  EXPECT_EQ(frame.pvc->ids,
            (Ids{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 3}));
  EXPECT_EQ(frame.pvc->sine_position, 5);
  ASSERT_OK(
      ParseText(parser, false,
                "0 0111 0 1 1 00"        // The noise floor changes at 7.
                "101 0 0 1 0001001 0 0"  // Quarters: as before, then ID 9.
                "0 10 0"));
  EXPECT_EQ(BordersOf(frame.grid), (Borders{2, 7, 16}));
  EXPECT_EQ(frame.pvc->ids,
            (Ids{3, 3, 3, 3, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9, 9}));
  EXPECT_EQ(frame.noise_floors[1][0], 0.5F);
}

TEST(Parser, NamesWhatIsWrong) {
  const auto refuses = [](bool independent, absl::string_view text,
                          absl::string_view cause) {
    Parser parser = MakeParser(1, {.pvc = true, .default_header = {}});
    return FailsWith(ParseText(parser, independent, text), kMalformed, cause);
  };
  EXPECT_TRUE(refuses(false, "1 0", "no header"));
  EXPECT_TRUE(refuses(true, "0 1000 0 00 1", "bs_xover_band is 8"));
  EXPECT_TRUE(
      refuses(true, "0 0000 0 00 0 1111 0000 00", "QMF bands 32 to 23"));
  EXPECT_TRUE(refuses(true, "0 0000 0 11 1", "reserved"));
  EXPECT_TRUE(refuses(true, "0 0000 0 01 1 0000 1 11", "bs_var_len_hf"));
  EXPECT_TRUE(
      refuses(true, "0 0000 0 01 1 0000 0 00 001 0 0000000 1111", "PVC run"));
  EXPECT_TRUE(refuses(true,
                      "1 0000 0 00 1 00 00 0 00 1111111 1111111111111111111",
                      "limit is 160"));
}

using usac::ChannelElementConfig;
using usac::ChannelElementType;
using usac::Config;
using usac::SbrDecoder;
using usac::Tool;
using usac::ToolSet;

Config ConfigWith(SbrRatio ratio) {
  Config config;
  config.sample_rate_hz = 44100;
  config.sbr_ratio = ratio;
  config.core_frame_length = ratio == SbrRatio::kEightToThree ? 768 : 1024;
  config.frame_length = ratio == SbrRatio::kFourToOne ? 4096 : 2048;
  return config;
}

TEST(SbrDecoder, GivesTheHighBandItsEnergyAndDelaysTheLowBand) {
  const std::vector<uint8_t> payload =
      FromBits("0 0100 0 1 00 00 0 00 0010100 00 11110 0");  // 65536, no noise.
  for (const int stereo_config_index : {0, 1}) {
    SbrDecoder decoder(ConfigWith(SbrRatio::kTwoToOne),
                       {.sbr = SbrConfig{.default_header = kLinearHeader},
                        .stereo_config_index = stereo_config_index});
    QmfAnalysis analysis(32);
    std::vector<QmfSlot> low(32);
    std::vector<QmfSlot> out(32);
    ToolSet tools;
    for (int frame = 0; frame < 2; ++frame) {
      BitReader bits(payload);
      ASSERT_OK(decoder.Parse(bits, true, tools));
      const std::vector<float> core = dsp::Noise(1024, frame);
      analysis.Analyze(core, low);
      decoder.FromCore(0, core, out);
    }
    const int early = 3 * stereo_config_index;
    EXPECT_EQ(Parts(out, {0, early}), Parts(low, {0, early}));
    EXPECT_EQ(Parts(std::span(out).last(26), {early, 20}),
              Parts(std::span(low).first(26), {early, 20}));
    double energy = 0;
    for (const double part : Parts(out, {20, 28})) energy += part * part;
    EXPECT_NEAR(energy / (32 * 8), 65536, 10);
    EXPECT_EQ(Parts(out, {28, 64}), std::vector<double>(size_t{32} * 36 * 2));
    EXPECT_TRUE(tools.Has(Tool::kSbr) && !tools.Has(Tool::kPvc));
  }
}

TEST(SbrDecoder, OnlyUpsamplesAnLfe) {
  SbrDecoder decoder(ConfigWith(SbrRatio::kFourToOne),
                     {.type = ChannelElementType::kLfe});
  BitReader bits;
  ToolSet tools;
  ASSERT_OK(decoder.Parse(bits, true, tools));
  const std::vector<float> core = dsp::Noise(1024, 1);
  std::vector<QmfSlot> low(64);
  QmfAnalysis(16).Analyze(core, low);
  std::vector<QmfSlot> out = NoiseSlots(64, 2);
  decoder.FromCore(0, core, out);
  EXPECT_EQ(bits.position(), 0U);
  EXPECT_EQ(Parts(std::span(out).last(52), {0, kQmfBands}),
            Parts(std::span(low).first(52), {0, kQmfBands}));
}

// Each frame is the first run of random bits that parses, so streams wander
// through headers, grids and modes that no encoder would combine.
TEST(SbrDecoder, StaysFiniteOnRandomPayloads) {
  std::minstd_rand random(2);
  const std::vector<float> core = dsp::Noise(1024, 3);
  for (int stream = 0; stream < 48; ++stream) {
    const Config config = ConfigWith(kRatios[stream % 3]);
    const int index = stream % 4;
    const bool pair = index > 0 || stream % 8 == 0;
    const ChannelElementConfig element = {
        .type = pair ? ChannelElementType::kPair : ChannelElementType::kSingle,
        .sbr = SbrConfig{stream % 5 < 3, true, true, kLinearHeader},
        .stereo_config_index = index};
    const size_t channels = pair && index % 3 == 0 ? 2 : 1;
    Parser accepted({44100, config.sbr_ratio, *element.sbr}, channels);
    SbrDecoder decoder(config, element);
    std::vector<QmfSlot> out(config.frame_length / kQmfBands);
    for (int frame = 0; frame < 12;) {
      std::vector<uint8_t> payload(200);
      for (uint8_t& byte : payload) byte = static_cast<uint8_t>(random() >> 8);
      BitReader bits(payload);
      Parser trial = accepted;
      if (!trial.Parse(bits, frame % 4 == 0).ok()) continue;
      accepted = trial;
      bits.Seek(0);
      ToolSet tools;
      ASSERT_OK(decoder.Parse(bits, frame++ % 4 == 0, tools));
      for (int channel = 0; channel < element.core_channels(); ++channel) {
        decoder.FromCore(channel, core, out);
        decoder.AfterUpmix(channel, out);
        float sum = 0;
        for (const QmfSlot& slot : out) {
          for (const float value : slot.re) sum += value;
        }
        ASSERT_TRUE(std::isfinite(sum)) << stream << " " << frame;
      }
    }
  }
}

}  // namespace
}  // namespace loudmill::sbr
