#include "codec/parametric/hiln_codes.h"

#include <algorithm>
#include <array>
#include <cstdint>

namespace loudmill::parametric {
namespace {

// A binary tree of split points, in 1024ths of the range, with its root at 16.
using Splits = std::array<uint16_t, 32>;
constexpr std::array<Splits, 8> kFrequencySplits = {{
    {0,   53,  87,  118, 150, 181, 212, 243, 275, 306, 337,
     368, 399, 431, 462, 493, 524, 555, 587, 618, 649, 680,
     711, 743, 774, 805, 836, 867, 899, 930, 961, 992},
    {0,   34,  53,  71,  89,  106, 123, 141, 159, 177, 195,
     214, 234, 254, 274, 296, 317, 340, 363, 387, 412, 438,
     465, 494, 524, 556, 591, 629, 670, 718, 774, 847},
    {0,   26,  41,  54,  66,  78,  91,  103, 116, 128, 142,
     155, 169, 184, 199, 214, 231, 247, 265, 284, 303, 324,
     346, 369, 394, 422, 452, 485, 524, 570, 627, 709},
    {0,   23,  35,  45,  55,  65,  75,  85,  96,  106, 117,
     128, 139, 151, 164, 177, 190, 204, 219, 235, 252, 270,
     290, 311, 334, 360, 389, 422, 461, 508, 571, 665},
    {0,   20,  30,  39,  48,  56,  64,  73,  81,  90,  99,
     108, 118, 127, 138, 149, 160, 172, 185, 198, 213, 228,
     245, 263, 284, 306, 332, 362, 398, 444, 507, 608},
    {0,   18,  27,  35,  43,  50,  57,  65,  72,  79,  87,
     95,  104, 112, 121, 131, 141, 151, 162, 174, 187, 201,
     216, 233, 251, 272, 296, 324, 357, 401, 460, 558},
    {0,   16,  24,  31,  38,  45,  51,  57,  64,  70,  77,
     84,  91,  99,  107, 115, 123, 132, 142, 152, 163, 175,
     188, 203, 219, 237, 257, 282, 311, 349, 403, 493},
    {0,   12,  19,  25,  30,  35,  41,  46,  51,  56,  62,
     67,  73,  79,  85,  92,  99,  106, 114, 122, 132, 142,
     153, 165, 179, 195, 213, 236, 264, 301, 355, 452},
}};
constexpr Splits kAmplitudeSplits = {0,   13,  27,  41,  54,  68,  82,  96,
                                     110, 124, 138, 152, 166, 180, 195, 210,
                                     225, 240, 255, 271, 288, 305, 323, 342,
                                     361, 383, 406, 431, 460, 494, 538, 602};

int ReadSubdivision(BitReader& bits, int range, const Splits& splits) {
  int low = 0;
  int high = range - 1;
  for (int node = 16, reach = 16; low < high; reach /= 2) {
    const int split = reach > 0 ? range * splits[node] >> 10 : (low + high) / 2;
    if (bits.ReadFlag()) {
      low = split + 1;
      node += reach / 2;
    } else {
      high = split;
      node -= reach / 2;
    }
  }
  return high;
}

// A sign, then so many bits to add to `least`.
int ReadSigned(BitReader& bits, int least, int extra_bits) {
  const bool is_negative = bits.ReadFlag();
  const int magnitude = least + static_cast<int>(bits.Read(extra_bits));
  return is_negative ? -magnitude : magnitude;
}

struct Class {
  int least;
  int extra_bits;
};

int ReadInClass(BitReader& bits, Class group) {
  return group.least == 0 ? 0 : ReadSigned(bits, group.least, group.extra_bits);
}

// Zeros up to a one. The limit is far beyond any ratio of a stable filter.
int ReadUnary(BitReader& bits) {
  int count = 0;
  while (count < 255 && !bits.ReadFlag()) ++count;
  return count;
}

}  // namespace

int ReadLineFrequencyChange(BitReader& bits) {
  constexpr Class kClasses[] = {{0, 0}, {1, 0}, {2, 1}, {4, 0},
                                {5, 1}, {7, 2}, {11, 5}};
  const uint32_t first = bits.Read(2);
  return ReadInClass(bits, kClasses[first < 3 ? first : 3 + bits.Read(2)]);
}

int ReadFundamentalChange(BitReader& bits) {
  constexpr Class kClasses[] = {{0, 0}, {1, 0}, {2, 2}, {6, 6}};
  return ReadInClass(bits, kClasses[bits.Read(2)]);
}

int ReadAmplitudeChange(BitReader& bits) {
  constexpr Class kClasses[] = {{2, 0}, {3, 0}, {4, 1}, {6, 2}, {10, 4}};
  const int first = static_cast<int>(bits.Read(3));
  if (first < 3) return first == 2 ? -1 : first;
  return ReadInClass(bits, kClasses[first - 3]);
}

int ReadStretch(BitReader& bits) {
  if (!bits.ReadFlag()) return 0;
  const int sign = bits.ReadFlag() ? -1 : 1;
  return sign * (bits.ReadFlag() ? 2 + static_cast<int>(bits.Read(4)) : 1);
}

int ReadFrequencyStep(BitReader& bits, int range, size_t lines_left) {
  return ReadSubdivision(
      bits, range,
      kFrequencySplits[std::min(lines_left, kFrequencySplits.size()) - 1]);
}

int ReadAmplitudeStep(BitReader& bits, int range) {
  return ReadSubdivision(bits, range, kAmplitudeSplits);
}

double RatioQuantizer::Read(BitReader& bits) const {
  if (has_zero && !bits.ReadFlag()) return 0;
  const bool is_negative = bits.ReadFlag();
  const int count = ReadUnary(bits);
  if (has_zero) return (is_negative ? -step : step) * (count + 0.875);
  return step * ((is_negative ? -1 - count : count) +
                 (bits.Read(fine_bits) + 0.5) / (1 << fine_bits));
}

RatioQuantizer HarmonicRatioQuantizer(size_t index) {
  if (index < 2) return {index == 0 ? 5 : -1.5, 0.75, 0.4, 2, false};
  if (index < 7) return {0, 0.5, 0.3, 1, false};
  return {0, 0.5, 0.15, 0, false};
}

RatioQuantizer NoiseRatioQuantizer(size_t index) {
  if (index < 2) return {index == 0 ? 2 : -0.75, 0.75, 0.3, 0, false};
  return {0, 0.75, 0.4, 0, true};
}

}  // namespace loudmill::parametric
