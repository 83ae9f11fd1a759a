#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <random>
#include <utility>
#include <vector>

#include "audio/bit_writer.h"
#include "codec/ep/convolutional.h"
#include "codec/ep/cyclic_codes.h"
#include "codec/ep/frame.h"
#include "codec/ep/interleaver.h"
#include "codec/ep/reed_solomon.h"
#include "tests/support/status_matchers.h"

namespace loudmill::ep {
namespace {

using mpeg4::Fec;
using mpeg4::Interleaving;

Bits RandomBits(size_t count, std::mt19937& random) {
  Bits bits(count);
  for (uint8_t& bit : bits) bit = random() % 2;
  return bits;
}

Bits Join(std::initializer_list<Bits> parts) {
  Bits joined;
  for (const Bits& part : parts)
    joined.insert(joined.end(), part.begin(), part.end());
  return joined;
}

// Long division, highest term first.
Bits Remainder(Bits data, uint64_t generator) {
  const size_t degree = std::bit_width(generator) - 1;
  const size_t count = data.size();
  data.resize(count + degree);
  for (size_t i = 0; i < count; ++i) {
    if (data[i] == 0) continue;
    for (size_t k = 0; k <= degree; ++k)
      data[i + k] ^= generator >> (degree - k) & 1;
  }
  return {data.end() - static_cast<ptrdiff_t>(degree), data.end()};
}

Bits WithCrc(const Bits& data, uint64_t generator) {
  Bits crc = Remainder(data, generator);
  std::ranges::reverse(crc);
  for (uint8_t& bit : crc) bit ^= 1;
  return Join({data, crc});
}

// The standard's shift register, terminated.
Bits Convolve(const Bits& data, int rate) {
  // When each step of the period comes to be sent, as the rate falls.
  constexpr std::array<int, 8> kTurn = {0, 4, 2, 6, 1, 5, 3, 7};
  Bits coded;
  std::array<uint8_t, 4> m = {};
  for (size_t t = 0; t < data.size() + kTailSteps; ++t) {
    const uint8_t feedback = m[3] ^ m[1] ^ m[0];
    const uint8_t u = t < data.size() ? data[t] : feedback;
    const std::array<int, 3> parity = {m[2] ^ m[1] ^ m[0] ^ u, m[2] ^ m[0] ^ u,
                                       m[2] ^ m[1] ^ u};
    coded.push_back(u);
    for (int i = 0; i < 3; ++i) {
      if (8 * i + kTurn[t % 8] < rate) coded.push_back(parity[i]);
    }
    m = {static_cast<uint8_t>(u ^ feedback), m[0], m[1], m[2]};
  }
  return coded;
}

uint8_t Times(uint8_t a, uint8_t b) {
  int product = 0;
  for (int bit = 7; bit >= 0; --bit)
    product = product << 1 ^ (product >> 7) * 0x11d ^ (b >> bit & 1) * a;
  return product;
}

Bits WithReedSolomon(const Bits& data, size_t capacity) {
  std::vector<uint8_t> generator = {1};  // Highest term first.
  for (uint8_t root = 2; generator.size() <= 2 * capacity;
       root = Times(root, 2)) {
    generator.push_back(0);
    for (size_t i = generator.size() - 1; i > 0; --i)
      generator[i] ^= Times(generator[i - 1], root);
  }
  Bits coded = data;
  const size_t part_bits = 8 * (255 - 2 * capacity);
  for (size_t start = 0; start < data.size(); start += part_bits) {
    const size_t count = std::min(part_bits, data.size() - start);
    const size_t bytes = (count + 7) / 8;
    std::vector<uint8_t> word(bytes + 2 * capacity);
    for (size_t i = 0; i < count; ++i) word[i / 8] |= data[start + i] << i % 8;
    for (size_t i = 0; i < bytes; ++i) {
      for (size_t k = 1; k < generator.size(); ++k)
        word[i + k] ^= Times(word[i], generator[k]);
    }
    for (size_t i = 8 * bytes; i < 8 * word.size(); ++i)
      coded.push_back(word[i / 8] >> i % 8 & 1);
  }
  return coded;
}

// `part` by rows, `rest` by columns, and all read out by columns.
Bits Interleave(const Bits& part, size_t columns, const Bits& rest) {
  Bits out;
  auto next = rest.begin();
  for (size_t column = 0; column < columns; ++column) {
    for (size_t cell = column; cell < part.size() + rest.size();
         cell += columns)
      out.push_back(cell < part.size() ? part[cell] : *next++);
  }
  return out;
}

TEST(Convolutional, DecodesEveryRateAndCorrectsScatteredErrors) {
  std::mt19937 random(1);
  for (int rate = 0; rate <= mpeg4::kMaxConvolutionalRate; ++rate) {
    const Bits data = RandomBits(200 + rate, random);
    Bits coded = Convolve(data, rate);
    EXPECT_EQ(Puncturer().Skip(data.size() + kTailSteps, rate), coded.size());
    uint64_t flipped = 0;
    for (size_t i = 5; rate >= 4 && i + 30 < coded.size(); i += 61, ++flipped)
      coded[i] ^= 1;
    std::vector<Step> steps;
    Puncturer().Receive(coded, rate, steps);
    uint64_t corrected = 0;
    Bits decoded = DecodeConvolutional(steps, true, corrected);
    decoded.resize(data.size());
    EXPECT_EQ(decoded, data) << rate;
    EXPECT_EQ(corrected, flipped);
  }
}

TEST(Crc, PassesItsOwnWordAndNoNeighbour) {
  std::mt19937 random(2);
  for (const uint64_t generator :
       {0x3ULL, 0x1dULL, 0x107ULL, 0x11021ULL, 0x1800063ULL, 0x104c11db7ULL}) {
    const int crc_bits = static_cast<int>(std::bit_width(generator)) - 1;
    Bits word = WithCrc(RandomBits(21, random), generator);
    EXPECT_TRUE(HasGoodCrc(word, crc_bits));
    for (uint8_t& bit : word) {
      bit ^= 1;
      EXPECT_FALSE(HasGoodCrc(word, crc_bits));
      bit ^= 1;
    }
  }
}

Bits ProtectHeader(const Bits& data) {
  if (data.size() > 16) return Convolve(WithCrc(data, 0x1d), 8);
  Bits coded;
  if (data.size() <= 2) {
    for (const uint8_t bit : data) coded.insert(coded.end(), 3, bit);
    return coded;
  }
  Bits padded = data;
  const auto [length, generator] = data.size() <= 4    ? std::pair(4, 013)
                                   : data.size() <= 7  ? std::pair(7, 0721)
                                   : data.size() <= 12 ? std::pair(12, 05343)
                                                       : std::pair(16, 0107657);
  padded.resize(length);
  return Join({data, Remainder(padded, generator)});
}

TEST(HeaderCode, CorrectsWhatItsLengthPromises) {
  std::mt19937 random(3);
  for (size_t length = 1; length < 30; ++length) {
    const Bits data = RandomBits(length, random);
    Bits coded = ProtectHeader(data);
    const HeaderCode code = {length};
    ASSERT_EQ(code.coded_bits(), coded.size());
    const size_t errors = length <= 4 ? 1 : length <= 7 || length > 16 ? 2 : 3;
    for (size_t i = 0; i < errors; ++i) coded[1 + i * coded.size() / 3] ^= 1;
    uint64_t corrected = 0;
    EXPECT_EQ(code.Decode(coded, corrected), data) << length;
    EXPECT_EQ(corrected, errors);
  }
}

TEST(ReedSolomon, CorrectsUpToItsCapacityInEachWord) {
  std::mt19937 random(4);
  for (const int capacity : {0, 1, 4, 16, 60}) {
    for (const size_t length : {1003, 4500}) {
      const Bits data = RandomBits(length, random);
      Bits coded = WithReedSolomon(data, capacity);
      ASSERT_EQ(coded.size(), length + ReedSolomonParityBits(length, capacity));
      EXPECT_EQ(ReedSolomonDataBits(coded.size(), capacity), length);
      for (size_t i = 0; i < static_cast<size_t>(capacity); ++i)
        coded[16 * i + random() % 8] ^= 1;
      uint64_t corrected = 0;
      EXPECT_EQ(DecodeReedSolomon(coded, length, capacity, corrected), data);
      EXPECT_EQ(corrected, static_cast<uint64_t>(capacity));
      coded[8] ^= 1;
      if (capacity > 4)
        EXPECT_FALSE(DecodeReedSolomon(coded, length, capacity, corrected));
    }
  }
}

TEST(Interleaver, UndoesTheMatrix) {
  std::mt19937 random(5);
  for (int round = 0; round < 200; ++round) {
    const Bits part = RandomBits(1 + random() % 90, random);
    const Bits rest = RandomBits(1 + random() % 300, random);
    const size_t columns = round % 2 == 0 ? 28 : part.size();
    Bits frame = Interleave(part, columns, rest);
    EXPECT_EQ(ExtractBits(part.size(), columns, frame), part);
    EXPECT_EQ(frame, rest);
  }
}

// Two sets, the second with an optional class and its classes out of order,
// under interleave_type 2.
TEST(Frame, FollowsItsHeaderAndTellsOfWhatItCannotCorrect) {
  mpeg4::ProtectionConfig config = {
      .sets = {{}, {}}, .interleave_type = 2, .has_stuffing = true};
  config.sets[1].classes = {
      {.length_bits = 16, .rate = 2, .crc_bits = 0, .fec = Fec::kReedSolomon},
      {.length_bits = 5, .rate = 0, .crc_bits = 0, .is_optional = true},
      {.length_bits = {},
       .length_field_bits = 7,
       .rate = 16,
       .crc_bits = 8,
       .is_terminated = true,
       .interleaving = Interleaving::kNarrow},
      {.length_bits = 40,
       .rate = 0,
       .crc_bits = 4,
       .fec = Fec::kReedSolomon,
       .interleaving = Interleaving::kBase}};
  config.sets[1].order = {2, 1, 0, 3};
  std::mt19937 random(6);
  const Classes classes = {RandomBits(16, random),
                           {},
                           RandomBits(33, random),
                           RandomBits(40, random)};
  const Bits body = Join({Interleave(Convolve(WithCrc(classes[2], 0x107), 16),
                                     28, WithCrc(classes[3], 0x1d)),
                          WithReedSolomon(classes[0], 2),
                          {0, 0}});
  const Bits attributes =
      ProtectHeader({0, 1, 0, 0, 0, 0, 1, 0, 1, 0});  // 33 bits; 2 of stuffing.
  const Bits frame =
      Interleave(ProtectHeader({1, 0}), 3,
                 Interleave(attributes, attributes.size(), body));
  ASSERT_EQ(frame.size() % 8, 0U);
  size_t lost = 0;
  for (size_t i = 0; i < frame.size(); ++i) {
    BitWriter writer;
    WriteBits(frame, writer);
    std::vector<uint8_t> bytes = writer.Finish();
    bytes[i / 8] ^= 0x80 >> i % 8;
    uint64_t corrected = 0;
    const auto frames = DecodeFrame(config, bytes, corrected);
    if (frames.ok()) {
      EXPECT_EQ(frames->front(), classes) << i;
    } else {
      EXPECT_TRUE(FailsWith(frames, absl::StatusCode::kDataLoss,
                            "class 3 fails its CRC"));
      ++lost;
    }
  }
  EXPECT_EQ(lost, 44U);  // The class that has only a check.
}

}  // namespace
}  // namespace loudmill::ep
