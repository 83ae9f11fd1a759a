#include <array>
#include <bitset>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "audio/bit_reader.h"
#include "codec/sbr/test_bits.h"
#include "codec/usac/config.h"
#include "codec/usac/mps/bands.h"
#include "codec/usac/mps/codebooks.h"
#include "codec/usac/mps/entropy.h"
#include "codec/usac/mps/parser.h"
#include "gtest/gtest.h"
#include "tests/support/status_matchers.h"

namespace loudmill::usac::mps {
namespace {

using sbr::CountBits;
using sbr::FromBits;
using sbr::ParseText;
using Values = std::vector<int>;
constexpr absl::StatusCode kMalformed = absl::StatusCode::kInvalidArgument;

Values First(const Indices& indices, int count) {
  return {indices.begin(), indices.begin() + count};
}

// Four parameter bands, two of them with a phase.
Parser MakeParser(MpsConfig config, int slots = 32) {
  config.freq_res = 7;
  return Parser(MakeSetup(config, slots).value());
}

MpsConfig With(bool MpsConfig::*flag) {
  MpsConfig config;
  config.*flag = true;
  return config;
}

MpsConfig WithShaping(TemporalShaping shaping) {
  MpsConfig config;
  config.temp_shape_config = static_cast<int>(shaping);
  return config;
}

TEST(MpsSetup, MapsHybridBandsAndRefusesReservedValues) {
  const BandMap map = MakeBandMap(20);
  EXPECT_EQ(Values(map.begin(), map.begin() + 6), (Values{1, 0, 0, 1, 2, 3}));
  EXPECT_EQ(map[41], 18);
  EXPECT_EQ(map.back(), 19);
  MpsConfig config;
  EXPECT_TRUE(FailsWith(MakeSetup(config, 32), kMalformed, "bsFreqRes"));
  config.freq_res = 4;
  config.residual_bands = 7;
  config.fixed_gain_dmx = 7;
  ASSERT_OK_AND_ASSIGN(const mps::Setup setup, MakeSetup(config, 32));
  EXPECT_EQ(setup.phase_bands, 7);
  EXPECT_EQ(setup.input_gain, 4);
  config.ott_bands_phase = 11;
  EXPECT_TRUE(FailsWith(MakeSetup(config, 32), kMalformed, "of only 10"));
  config.decorr_config = 3;
  EXPECT_TRUE(FailsWith(MakeSetup(config, 32), kMalformed, "bsDecorrConfig"));
}

// ReadSymbol() relies on this to stop.
TEST(Codebooks, EveryCodeIsComplete) {
  std::vector<Code> codes = {kLargestValueCode, kEnvelopeRunCode};
  for (const Codebooks* books :
       {&kCldCodebooks, &kIccCodebooks, &kIpdCodebooks}) {
    codes.insert(codes.end(),
                 {books->first_band, books->single[0], books->single[1]});
    for (int i = 0; i < 16; ++i)
      codes.push_back(books->pairs[i / 8][i / 4 % 2][i % 4]);
  }
  for (const Code code : codes) {
    uint64_t covered = 0;
    for (size_t i = 1; i < code.size(); i += 2)
      covered += uint64_t{1} << (32 - code[i]);
    EXPECT_EQ(covered, uint64_t{1} << 32);
  }
}

// The codeword of `symbol`, as text.
std::string Codeword(Code code, int symbol) {
  uint64_t start = 0;
  size_t i = 0;
  for (; code[i] != symbol; i += 2) start += uint64_t{1} << (32 - code[i + 1]);
  return std::bitset<32>(start).to_string().substr(0, code[i + 1]);
}

std::array<Values, 2> ReadText(const DataPairSyntax& syntax,
                               absl::string_view text) {
  const std::vector<uint8_t> bytes = FromBits(text);
  BitReader bits(bytes);
  const std::array<Indices, 2> sets = ReadDataPair(bits, syntax);
  EXPECT_EQ(bits.position(), CountBits(text));
  return {First(sets[0], syntax.count), First(sets[1], syntax.count)};
}

TEST(DataPair, PcmInterleavesTwoSets) {
  const auto sets = ReadText({ParameterKind::kCld, true, 2, 2, nullptr},
                             "1 0000 1110 0111 1000");
  EXPECT_EQ(sets[0], (Values{-7, 0}));
  EXPECT_EQ(sets[1], (Values{7, 1}));
}

// An ICC difference of n is n ones and a zero, then a sign unless it is 0.
TEST(DataPair, DifferencesRunInTimeInEitherDirection) {
  const Indices previous = {3, 3};
  auto sets = ReadText({ParameterKind::kIcc, false, 2, 2, &previous},
                       "0 1 1 0 100 1101 0 100");
  EXPECT_EQ(sets[0], (Values{4, 1}));
  EXPECT_EQ(sets[1], (Values{4, 2}));
  // With no past, the first set builds on the second, which starts at 0.
  sets = ReadText(
      {ParameterKind::kIcc, false, 2, 2, nullptr},
      "0 1 0 101 100 " + Codeword(kIccCodebooks.first_band, 0) + "1100");
  EXPECT_EQ(sets[1], (Values{0, 2}));
  EXPECT_EQ(sets[0], (Values{1, 1}));
}

TEST(DataPair, PairsUnfoldAndEscape) {
  const Indices previous = {4, 6, 8, 10, 12};
  // Fine IPDs in time, the largest value 1: the pair (1, 0) swapped, an escape
  // whose digits in base 3 are (2, 1), an odd one out, and the low bits.
  const Code pairs = kIpdCodebooks.pairs[1][0][1];
  const auto sets = ReadText(
      {ParameterKind::kIpd, false, 1, 5, &previous},
      "0 1 1" + Codeword(kLargestValueCode, 1) + Codeword(pairs, 0x11) + "1" +
          Codeword(pairs, kEscapeSymbol) + "0111" +
          Codeword(kIpdCodebooks.single[1], 7) + "10001");
  EXPECT_EQ(sets[0], (Values{5, 8, 10, 10, 27}));
}

TEST(BandGroups, PutsTheNarrowerOnesFirst) {
  const BandGroups groups(28, 2);
  EXPECT_EQ(
      Values(groups.borders.begin(), groups.borders.begin() + groups.count + 1),
      (Values{0, 4, 8, 13, 18, 23, 28}));
}

TEST(MpsParser, InterpolatesHoldsAndSmoothsSets) {
  Parser parser = MakeParser(With(&MpsConfig::high_rate_mode));
  ASSERT_OK(ParseText(parser, true,
                      "1 010 00011 00111 10011"  // Sets at slots 3, 7 and 19.
                      "00 10 11"                 // CLD: default, between, sent:
                      "0 1 01 1 1110 0011"       // coarse, in two groups.
                      "00 01 01"                 // ICC: the default, kept.
                      "11 01 01 01 01 00"));     // Smoothing: some, kept, off.
  const std::span sets = parser.frame().sets();
  ASSERT_EQ(sets.size(), 4U);
  EXPECT_EQ(First(sets[1].cld, 4), (Values{3, 3, -2, -2}));
  EXPECT_EQ(First(sets[2].cld, 4), (Values{15, 15, -8, -8}));
  EXPECT_EQ(sets[3].cld, sets[2].cld);
  EXPECT_EQ(sets[3].slot, 31);
  EXPECT_EQ(sets[1].smoothed_bands, 0b1100U);
  EXPECT_EQ(sets[1].smoothing_slots, 128);
  EXPECT_EQ(sets[2].smoothed_bands, 0U);
}

TEST(MpsParser, ForgetsPhasesInAFrameWithout) {
  Parser parser = MakeParser(With(&MpsConfig::phase_coding));
  ASSERT_OK(ParseText(parser, true, "00 00 1 1 11 0 1 00 1 011 111"));
  EXPECT_TRUE(parser.frame().smooths_phases);
  EXPECT_EQ(First(parser.frame().sets()[0].ipd, 4), (Values{6, 14, 0, 0}));
  ASSERT_OK(ParseText(parser, false, "0 01 01 0"));
  ASSERT_OK(ParseText(parser, false, "0 01 01 1 0 01"));
  EXPECT_EQ(parser.frame().sets()[0].ipd, Indices{});
}

TEST(MpsParser, InterpolatesPhasesTheShorterWayRound) {
  MpsConfig config = With(&MpsConfig::phase_coding);
  config.high_rate_mode = true;
  Parser parser = MakeParser(config);
  // IPDs of 15 and 2, then a frame that swaps them by way of a set at slot 15.
  ASSERT_OK(
      ParseText(parser, true, "0 000 00 00 1 0 11 0 0 00 1 1111 0010 00"));
  ASSERT_OK(ParseText(parser, false,
                      "0 001 0 0000 0000 1 0 10 11 0 0 00 1 0010 1111 0000"));
  EXPECT_EQ(First(parser.frame().sets()[0].ipd, 2), (Values{0, 1}));
}

TEST(MpsParser, FindsTransientSlotsFromTheirRank) {
  Parser parser =
      MakeParser(WithShaping(TemporalShaping::kTransientSteering), 64);
  // Two of 64 slots. Slots 5 and 40 have the rank 5 + 40 * 39 / 2.
  ASSERT_OK(ParseText(parser, true, "00 00 1 00001 01100010001 011 110"));
  std::array<int8_t, kMaxSlots> phases;
  phases.fill(Frame::kNoTransient);
  phases[5] = 3;
  phases[40] = 6;
  EXPECT_EQ(parser.frame().transient_phases, phases);
}

TEST(MpsParser, ReadsAGuidedEnvelopeInRuns) {
  Parser parser = MakeParser(WithShaping(TemporalShaping::kGuided));
  const std::string eight_ones = Codeword(kEnvelopeRunCode, 0x27);
  const std::string start = "00 00 1 0 1" + Codeword(kEnvelopeRunCode, 0x40) +
                            eight_ones + eight_ones + eight_ones;
  ASSERT_OK(ParseText(parser, true, start + Codeword(kEnvelopeRunCode, 0x26)));
  EXPECT_EQ(parser.frame().shaped, (std::array{false, true}));
  EXPECT_EQ(parser.frame().envelope_ratios[1][0], 2);
  EXPECT_EQ(parser.frame().envelope_ratios[1][31], 1);
  EXPECT_TRUE(FailsWith(ParseText(parser, true, start + eight_ones), kMalformed,
                        "outlasts"));
}

TEST(MpsParser, NamesWhatIsWrong) {
  const auto refuses = [](absl::string_view text, absl::string_view cause) {
    Parser parser = MakeParser(With(&MpsConfig::high_rate_mode));
    return FailsWith(ParseText(parser, false, text), kMalformed, cause);
  };
  EXPECT_TRUE(refuses("1 001 00011 00011", "follows one at 3"));
  EXPECT_TRUE(refuses("0 000 1 01", "not there"));
  EXPECT_TRUE(refuses("0 000 0 10", "not there"));
  EXPECT_TRUE(refuses("0 000 0 11 1", "one short"));
  EXPECT_TRUE(refuses("0 000 0 00 11 0 0 11 0 1 0 101", "ICC index is -1"));
}

}  // namespace
}  // namespace loudmill::usac::mps
