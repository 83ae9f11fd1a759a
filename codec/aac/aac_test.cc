#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <random>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "audio/bit_reader.h"
#include "codec/aac/codebooks.h"
#include "codec/aac/frame.h"
#include "codec/aac/metadata.h"
#include "codec/aac/reordering.h"
#include "codec/aac/reversible.h"
#include "codec/aac/speakers.h"
#include "codec/dsp/test_signals.h"
#include "codec/sbr/test_bits.h"
#include "codec/spectral/scale_factor_code.h"
#include "tests/support/simd_targets.h"
#include "tests/support/status_matchers.h"

namespace loudmill::aac {
namespace {

using dsp::MatchesModel;
using sbr::FromBits;

constexpr auto kInvalid = absl::StatusCode::kInvalidArgument;

std::string Binary(uint32_t value, int count) {
  std::string text;
  while (count-- > 0) text += (value >> count & 1) != 0 ? '1' : '0';
  return text;
}

// A codeword with its signs and escapes, as the standard describes it.
std::string Encode(int book, std::span<const int> lines) {
  const SpectralCode& code = CodeOf(book);
  int index = 0;
  std::string signs;
  std::string escapes;
  for (const int line : lines) {
    const int digit = code.lowest < 0 ? line : std::min(std::abs(line), 16);
    index = index * (code.highest - code.lowest + 1) + digit - code.lowest;
    if (code.lowest == 0 && line != 0) signs += line < 0 ? '1' : '0';
    if (digit < 16) continue;
    const int width =
        static_cast<int>(std::bit_width<uint32_t>(std::abs(line))) - 1;
    escapes +=
        std::string(width - 4, '1') + '0' + Binary(std::abs(line), width);
  }
  uint32_t word = 0;
  const uint16_t* next = code.indices.data();
  for (int bits = 1;; ++bits, word *= 2) {
    for (int i = 0; i < code.counts[bits - 1]; ++i, ++word) {
      if (*next++ == index) return Binary(word, bits) + signs + escapes;
    }
  }
}

const spectral::BandTables& Tables() {
  static const auto tables = spectral::MakeAacBandTables(48000, 1024);
  return tables;
}

// Random lines in random books.
struct RandomChannel {
  struct Word {
    int book;
    int window;
    int line;
    std::string bits;
  };

  RandomChannel(bool is_short, std::mt19937& random) : model(1024) {
    bands.ics = {.bands = &Tables().long_window, .max_band = 49};
    if (is_short) {
      bands.ics = {.sequence = spectral::WindowSequence::kEightShort,
                   .bands = &Tables().short_window,
                   .max_band = 14};
      bands.ics.SetGrouping(random());
    }
    for (int group = 0; group < bands.ics.group_count; ++group) {
      for (int band = 0; band < bands.ics.max_band; ++band) {
        const int book = bands.books[group][band] =
            random() % 2 == 0 ? random() % 12 : random() % 32;
        bands.gains[group][band] = static_cast<float>(1 + random() % 9);
        for (int window = bands.ics.group_starts[group];
             HasCodewords(book) && window < bands.ics.group_starts[group + 1];
             ++window) {
          AddBand(group, band, window, random);
        }
      }
    }
  }

  void AddBand(int group, int band, int window, std::mt19937& random) {
    const int book = bands.books[group][band];
    for (int at = bands.ics.bands->edges[band];
         at < bands.ics.bands->edges[band + 1]; at += Dimension(book)) {
      std::vector<int> lines(Dimension(book));
      double* out = &model[window * bands.ics.window_lines() + at];
      for (int& line : lines) {
        const int most = book < kEscapeBook
                             ? CodeOf(book).highest
                             : LargestEscape(book) >> random() % 10;
        line = static_cast<int>(random() % (2 * most + 1)) - most;
        *out++ = line * std::cbrt(std::abs(line)) * bands.gains[group][band];
      }
      words.push_back({book, window, at, Encode(book, lines)});
    }
  }

  Bands bands;
  std::vector<double> model;
  std::vector<Word> words;  // In the order of spectral_data().
};

TEST(Spectrum, UndoesThePlainEncoderInEveryBook) {
  std::mt19937 random(1);
  for (int round = 0; round < 40; ++round) {
    const RandomChannel channel(round % 2 == 1, random);
    std::string text;
    for (const auto& word : channel.words) text += word.bits;
    const std::vector<uint8_t> bytes = FromBits(text);
    ForEachSimdTarget([&] {
      BitReader bits(bytes);
      std::vector<float> spectrum(1024);
      ReadSpectrum(bits, channel.bands, spectrum);
      EXPECT_EQ(bits.position(), text.size());
      EXPECT_TRUE(MatchesModel(spectrum, channel.model));
    });
  }
}

TEST(Spectrum, AVirtualBookRefusesWhatIsPastItsLimit) {
  for (const int line : {47, 48}) {
    const std::vector<uint8_t> bytes =
        FromBits(Encode(18, std::array{line, 0}));
    BitReader bits(bytes);
    std::array<float, 2> lines;
    ReadCodeword(bits, 18, 1, lines.data());
    EXPECT_EQ(bits.overrun(), line == 48);
  }
}

// Lays the codewords out bit by bit.
std::string Reorder(std::vector<RandomChannel::Word> words, size_t longest) {
  constexpr std::array<int, 32> kPriority = {
      0,  21, 21, 20, 20, 19, 19, 18, 18, 17, 17, 0, 0, 0, 0, 0,
      16, 15, 14, 13, 12, 11, 10, 9,  8,  7,  6,  5, 4, 3, 2, 1};
  constexpr std::array<size_t, 32> kWidth = {
      0,  11, 9,  20, 16, 13, 11, 14, 12, 17, 14, 49, 0,  0,  0,  0,
      14, 17, 21, 21, 25, 25, 29, 29, 29, 29, 33, 33, 33, 37, 37, 41};
  std::ranges::sort(words, {}, [&](const auto& word) {
    return std::array{kPriority[word.book], word.line / 4, word.window,
                      word.line};
  });
  std::string out;
  for (const auto& word : words) out += word.bits;
  std::vector<std::deque<size_t>> segments;
  size_t at = 0;
  for (const auto& word : words) {
    const size_t end = at + std::min(kWidth[word.book], longest);
    if (end > out.size()) break;
    for (segments.emplace_back(); at < end; ++at) segments.back().push_back(at);
  }
  for (; at < out.size(); ++at) segments.back().push_back(at);
  const size_t count = segments.size();
  for (size_t set = 0; set * count < words.size(); ++set) {
    for (size_t trial = 0; trial < count; ++trial) {
      for (size_t i = 0; i < count && set * count + i < words.size(); ++i) {
        std::deque<size_t>& room = segments[(i + trial) % count];
        for (std::string& bits = words[set * count + i].bits;
             !bits.empty() && !room.empty(); bits.erase(0, 1)) {
          out[set % 2 == 0 ? room.front() : room.back()] = bits[0];
          room.erase(set % 2 == 0 ? room.begin() : room.end() - 1);
        }
      }
    }
  }
  return out;
}

TEST(Reordering, UndoesThePlainEncoder) {
  std::mt19937 random(2);
  for (int round = 0; round < 40; ++round) {
    const RandomChannel channel(round % 2 == 1, random);
    size_t longest = 0;
    for (const auto& word : channel.words)
      longest = std::max(longest, word.bits.size());
    const std::string text = Reorder(channel.words, longest);
    const std::vector<uint8_t> bytes = FromBits(text);
    BitReader bits(bytes);
    std::vector<float> spectrum(1024);
    ASSERT_OK(ReadReorderedSpectrum(bits, {text.size(), longest}, channel.bands,
                                    spectrum));
    EXPECT_TRUE(MatchesModel(spectrum, channel.model));
    bits.Seek(0);
    EXPECT_TRUE(FailsWith(
        ReadReorderedSpectrum(bits, {100, longest}, channel.bands, spectrum),
        kInvalid, "does not fit"));
  }
}

TEST(ReversibleSteps, AddsEscapesAndChecksTheFarEnd) {
  const std::vector<uint8_t> bytes = FromBits(
      "0 01100100 000010010"   // rev_global_gain 100, and 18 bits of codewords.
      "1 00000101"             // 5 bits of escapes.
      "0 101 1100011 1000001"  // 0, -1, +7 and -7,
      "110 00");               // which go on by 2 and 1.
  for (const int last : {100, 99}) {
    BitReader bits(bytes);
    ReversibleSteps steps(bits, false, false);
    steps.Start(bits);
    for (const int step : {0, -1, 9, -8}) EXPECT_EQ(steps.Next(), step);
    EXPECT_EQ(steps.Finish(false, last).ok(), last == 100);
  }
}

std::string Step(int step) {
  const int index = step + spectral::kMaxScaleFactorStep;
  return Binary(spectral::kScaleFactorCodes[index],
                spectral::kScaleFactorCodeBits[index]);
}

// AAC-LC at 48 kHz.
FrameParser MakeParser(uint32_t channel_configuration) {
  const auto config = mpeg4::ParseAudioSpecificConfig(
                          mpeg4::MakeAacConfig(mpeg4::ObjectType::kAacLc, 3,
                                               channel_configuration, nullptr))
                          .value();
  return {config, StatedSpeakers(config).value(), {}};
}

TEST(Frame, AppliesPulsesMidSideIntensityAndNoise) {
  const std::vector<uint8_t> bytes = FromBits(
      "001 0000 1 0 00 0 000011 0"  // A pair with a common long window of three
                                    // bands,
      "01 101"                      // M/S in the first and last.
      "01101000 0001 00010 1101 00001" +  // Left: gain 104; book 1, 1, noise.
      Step(0) +
      Step(0) +
      "100001010"
      "1 00 000000 00001 0111 0 0" +  // A pulse of 7 on line 1.
      Encode(1, std::array{1, -1, 0, 0}) +
      Encode(1, std::array{0, 1, 0, -1}) +
      "01100100 0001 00001 1110 00001 1101 00001" +  // Right: book 1,
                                                     // intensity, noise.
      Step(0) + Step(4) + "100001010 000" + Encode(1, std::array{1, 0, 0, 1}) +
      "111");
  FrameParser parser = MakeParser(2);
  ASSERT_OK_AND_ASSIGN(const size_t used, parser.Parse({bytes}));
  EXPECT_EQ(used, bytes.size());
  const auto left = std::span(parser.elements()[0].channels[0].spectrum);
  const auto right = std::span(parser.elements()[0].channels[1].spectrum);
  EXPECT_TRUE(MatchesModel(left.first(8),
                           std::vector<double>{3, -32, 0, 1, 0, 2, 0, -2}));
  EXPECT_TRUE(MatchesModel(right.first(8),
                           std::vector<double>{1, -32, 0, -1, 0, -1, 0, 1}));
  float energy = 0;
  for (size_t i = 8; i < 12; ++i) {
    energy += left[i] * left[i];
    EXPECT_FLOAT_EQ(right[i], left[i] / 2);
  }
  EXPECT_NEAR(energy, 4096, 0.01);  // (2^((104 - 90 + 10) / 4))^2
}

constexpr const char* kSilentSingle = "000 0000 01100100 0 00 0 000000 0 000";

TEST(Frame, HoldsTheMetadataOfGoodFrames) {
  const std::string level = "110 0011 1011 0001 1011100 0 00000000";  // -23 dB.
  const std::string mix =
      "100 0000 0 00000110 10111100 11000000 00011000 1011 1100 00010000 "
      "10100000";
  FrameParser parser = MakeParser(1);
  const StreamMetadata expected = {-23, MixLevels{-4.5, -6, -10}};
  ASSERT_OK(parser.Parse({FromBits(kSilentSingle + level + mix + "111")}));
  EXPECT_EQ(parser.metadata(), expected);
  ASSERT_OK(parser.Parse({FromBits(kSilentSingle + std::string("111"))}));
  EXPECT_FALSE(
      parser.Parse({FromBits("110 0011 1011 0001 1111100 0 00000000 010")})
          .ok());
  EXPECT_EQ(parser.metadata(), expected);
}

TEST(Frame, StepsOverAnAdtsHeaderAndRefusesZeros) {
  FrameParser parser = MakeParser(1);
  ASSERT_OK(parser.Parse({FromBits("11111111 11110001" + std::string(40, '0') +
                                   kSilentSingle + "111")}));
  EXPECT_EQ(parser.elements().size(), 1U);
  EXPECT_FALSE(parser.Parse({std::vector<uint8_t>(400)}).ok());
}

TEST(Speakers, FollowTagsThenOrderThenTheFrame) {
  using enum ElementType;
  const auto frame =
      [](std::initializer_list<std::pair<ElementType, int>> kinds) {
        std::vector<Element> elements;
        for (const auto& [type, tag] : kinds) {
          elements.emplace_back().type = type;
          elements.back().tag = tag;
        }
        return elements;
      };
  const Speakers tagged = {*DefinedLayout(6),
                           {{kSingle, 0}, {kPair, 3}, {kPair, 5}, {kLfe}}};
  const auto swapped =
      frame({{kSingle, 0}, {kPair, 5}, {kPair, 3}, {kSingle, 1}});
  EXPECT_EQ(Place(swapped, tagged),
            (Placement{&swapped[0], &swapped[2], &swapped[1], &swapped[3]}));
  EXPECT_TRUE(Place(std::span(swapped).first(3), tagged));
  EXPECT_FALSE(Place(frame({{kPair, 3}}), tagged));
  EXPECT_EQ(SpeakersOf(frame({{kPair, 3}})).value().layout, DefinedLayout(2));
  EXPECT_EQ(SpeakersOf(frame({{kSingle, 0}, {kSingle, 1}})).value().layout,
            DefinedLayout(2));
  EXPECT_FALSE(SpeakersOf(frame({{kPair, 0}, {kPair, 1}, {kPair, 2}})));
}

}  // namespace
}  // namespace loudmill::aac
