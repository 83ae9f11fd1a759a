#include "codec/usac/lpd/lattice.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <numeric>
#include <span>
#include <vector>

#include "absl/strings/str_cat.h"

namespace loudmill::usac {
namespace {

constexpr int kMaxCodebook = 36;

// A base codebook is every permutation of every signing of its absolute leaders
// that lies on the lattice. Codebook 2 is the start of codebook 3.
constexpr auto kLeadersOfCodebook3 = std::to_array<LatticePoint>({
    {1, 1, 1, 1, 1, 1, 1, 1},
    {2, 2},
    {4},
    {2, 2, 2, 2},
    {3, 1, 1, 1, 1, 1, 1, 1},
    {4, 2, 2},
    {4, 4},
    {6, 2},
    {8},
});
constexpr auto kLeadersOfCodebook4 = std::to_array<LatticePoint>({
    {2, 2, 2, 2, 2, 2},
    {3, 3, 1, 1, 1, 1, 1, 1},
    {2, 2, 2, 2, 2, 2, 2, 2},
    {3, 3, 3, 1, 1, 1, 1, 1},
    {4, 2, 2, 2, 2},
    {5, 1, 1, 1, 1, 1, 1, 1},
    {3, 3, 3, 3, 1, 1, 1, 1},
    {4, 2, 2, 2, 2, 2, 2},
    {4, 4, 2, 2},
    {5, 3, 1, 1, 1, 1, 1, 1},
    {4, 4, 4},
    {6, 2, 2, 2},
    {6, 4, 2},
    {7, 1, 1, 1, 1, 1, 1, 1},
    {6, 6},
    {8, 2, 2},
    {8, 4},
    {9, 1, 1, 1, 1, 1, 1, 1},
    {10, 2},
    {8, 8},
    {10, 6},
    {12},
    {12, 4},
    {10, 10},
    {14, 2},
    {12, 8},
    {16},
    {20},
});

// The distinct values of a signed leader, in the order that ranks permutations.
struct Leader {
  uint32_t first_index = 0;
  uint32_t permutations = 1;
  std::array<int8_t, 5> values = {};
  std::array<uint8_t, 5> counts = {};
};

// Whether `signs` (a set bit negates; the top one is first) gives a lattice
// point in the form of a leader, with minus after plus among equal magnitudes.
bool IsSigning(const LatticePoint& magnitudes, uint32_t signs) {
  int sum = 0;
  for (size_t i = 0; i < 8; ++i) {
    const bool negative = (signs << i & 0x80) != 0;
    const bool after_negative = (signs << i & 0x100) != 0;
    if (negative && magnitudes[i] == 0) return false;
    if (after_negative && !negative && magnitudes[i] == magnitudes[i - 1]) {
      return false;
    }
    sum += negative ? -magnitudes[i] : magnitudes[i];
  }
  return sum % 4 == 0;
}

std::vector<Leader> SignLeaders(std::span<const LatticePoint> absolute) {
  std::vector<Leader> leaders;
  uint32_t next_index = 0;
  for (const LatticePoint& magnitudes : absolute) {
    for (uint32_t signs = 0; signs < 256; ++signs) {
      if (!IsSigning(magnitudes, signs)) continue;
      Leader leader = {.first_index = next_index};
      for (size_t i = 0, slot = 0; i < 8; ++i) {
        const auto value = static_cast<int8_t>(
            (signs << i & 0x80) != 0 ? -magnitudes[i] : magnitudes[i]);
        if (i > 0 && value != leader.values[slot]) ++slot;
        leader.values[slot] = value;
        leader.permutations =
            leader.permutations * (i + 1) / ++leader.counts[slot];
      }
      next_index += leader.permutations;
      leaders.push_back(leader);
    }
  }
  return leaders;
}

// The permutation with this lexicographic `rank`.
LatticePoint Permute(Leader leader, uint32_t rank) {
  LatticePoint point;
#pragma GCC unroll 8
  for (uint32_t left = 8; left > 0; --left) {
    // Each of the `left` elements leads an equal share of the permutations.
    size_t slot = 0;
    uint32_t before = 0;
    for (uint32_t i = 0, sum = 0; i + 1 < leader.counts.size(); ++i) {
      sum += leader.counts[i];
      const bool past = rank * left >= sum * leader.permutations;
      slot += past ? 1 : 0;
      before = past ? sum : before;
    }
    rank -= before * leader.permutations / left;
    leader.permutations = leader.permutations * leader.counts[slot]-- / left;
    point[8 - left] = leader.values[slot];
  }
  return point;
}

LatticePoint BasePoint(int codebook, uint32_t index) {
  static const auto* const books = new std::array{
      SignLeaders(kLeadersOfCodebook3), SignLeaders(kLeadersOfCodebook4)};
  const Leader& leader =
      *(std::ranges::upper_bound((*books)[codebook / 4], index, {},
                                 &Leader::first_index) -
        1);
  return Permute(leader, index - leader.first_index);
}

struct Residue {
  LatticePoint offsets;
  int64_t squared_length;
};

// `target` less the nearest point of 2^order * (2 D8 + coset), where `coset` is
// 0 or 1 in every place.
Residue ResidueInCoset(const LatticePoint& target, int order, int coset) {
  const int step = 2 << order;
  Residue residue = {};
  int steps = 0;
  size_t worst = 0;
  for (size_t i = 0; i < 8; ++i) {
    const int x = target[i] - (coset << order);
    const int magnitude = (std::abs(x) + step / 2) >> (order + 1);
    steps += magnitude;
    residue.offsets[i] = x - (x < 0 ? -magnitude : magnitude) * step;
    if (std::abs(residue.offsets[i]) > std::abs(residue.offsets[worst]))
      worst = i;
  }
  // D8 has even sums only, so the worst coordinate may have to round the far
  // way.
  if (steps % 2 != 0) {
    residue.offsets[worst] += residue.offsets[worst] < 0 ? step : -step;
  }
  for (const int64_t x : residue.offsets) residue.squared_length += x * x;
  return residue;
}

// The point with generator coordinates `k`, modulo 2^order times the lattice.
LatticePoint VoronoiPoint(const LatticePoint& k, int order) {
  LatticePoint target;
  for (size_t i = 1; i < 7; ++i) target[i] = 2 * k[i] + k[7];
  target[7] = k[7];
  // The cell is centred on (2, 0, ..., 0), to keep points off its faces.
  target[0] = 2 * (std::reduce(k.begin(), k.end()) + k[0]) - k[7] - 2;
  const Residue even = ResidueInCoset(target, order, 0);
  const Residue odd = ResidueInCoset(target, order, 1);
  LatticePoint point =
      (even.squared_length < odd.squared_length ? even : odd).offsets;
  point[0] += 2;
  return point;
}

}  // namespace

int ReadUnary(BitReader& bits) {
  const int ones =
      std::min(std::countl_one(bits.Window()), BitReader::kWindowBits);
  bits.Skip(ones + 1);
  return ones;
}

int ReadCodebookNumber(BitReader& bits) {
  const int ones = ReadUnary(bits);
  return ones == 0 ? 0 : ones + 1;
}

absl::StatusOr<LatticePoint> ReadLatticePoint(BitReader& bits, int codebook) {
  if (codebook == 0) return LatticePoint{};
  if (codebook > kMaxCodebook) {
    return absl::InvalidArgumentError(
        absl::StrCat("lattice codebook ", codebook, " is out of range"));
  }
  const int order = codebook > 4 ? (codebook - 3) / 2 : 0;
  const int base = codebook - 2 * order;
  LatticePoint point = BasePoint(base, bits.Read(4 * base));
  if (order == 0) return point;
  LatticePoint coordinates;
  for (int& k : coordinates) k = static_cast<int>(bits.Read(order));
  const LatticePoint extension = VoronoiPoint(coordinates, order);
  for (size_t i = 0; i < 8; ++i)
    point[i] = point[i] * (1 << order) + extension[i];
  return point;
}

}  // namespace loudmill::usac
