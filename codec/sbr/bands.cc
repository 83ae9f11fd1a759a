#include "codec/sbr/bands.h"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <iterator>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_cat.h"

namespace loudmill::sbr {
namespace {

int Round(double value) { return static_cast<int>(std::lround(value)); }

// A range of sample rates that share the meaning of bs_start_freq.
struct RateClass {
  uint32_t lowest_hz;
  uint32_t nominal_hz;
  int8_t start_offsets[16];
};
constexpr RateClass kRateClasses[] = {
    {0, 16000, {-8, -7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7}},
    {18783, 22050, {-5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13}},
    {23004, 24000, {-5, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16}},
    {27713, 32000, {-6, -4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16}},
    {35777, 40000, {-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 11, 13, 15, 17, 19}},
    {42000, 44100, {-4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20}},
    {46009, 48000, {-4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20}},
    {55426, 64000, {-4, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20}},
    {75132, 88200, {-2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20, 24}},
    {92017, 96000, {-2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 9, 11, 13, 16, 20, 24}},
};

// The widths of `count` bands of equal ratio, narrowest first.
std::vector<int> GeometricWidths(int first, int end, int count) {
  std::vector<int> widths;
  int border = first;
  for (int i = 1; i <= count; ++i) {
    const int next = Round(first * std::pow(static_cast<double>(end) / first,
                                            static_cast<double>(i) / count));
    widths.push_back(next - border);
    border = next;
  }
  std::sort(widths.begin(), widths.end());
  return widths;
}

// k0 and k2. 4:1 SBR takes the frequencies that 2:1 has at half the rate.
BandRange MasterRange(const SbrHeader& header, uint32_t rate_hz,
                      bool four_to_one) {
  if (four_to_one) rate_hz /= 2;
  // startMin at `multiple` 1 and stopMin at 2.
  const auto lowest_band = [four_to_one](uint32_t hz, double multiple) {
    const int lowest_hz = hz < 32000 ? 3000 : hz < 64000 ? 4000 : 5000;
    const int band = Round(multiple * lowest_hz * (four_to_one ? 64 : 128) /
                           std::max(hz, 1U));
    return std::max(band, 1);
  };
  const RateClass* rates = std::end(kRateClasses) - 1;
  while (rates->lowest_hz > rate_hz) --rates;
  const int first = lowest_band(rates->nominal_hz, 1) +
                    rates->start_offsets[header.start_freq];
  int end = (header.stop_freq - 12) * first;
  if (header.stop_freq < 14) {
    const int lowest = lowest_band(rate_hz, 2);
    const std::vector<int> steps = GeometricWidths(lowest, kQmfBands, 13);
    end = std::accumulate(steps.begin(), steps.begin() + header.stop_freq,
                          lowest);
  }
  return {first, std::min(end, kQmfBands)};
}

std::vector<int> LinearWidths(BandRange range, bool doubled) {
  const int span = range.end - range.first;
  const int width = doubled ? 2 : 1;
  const int count = doubled ? (span + 2) / 4 * 2 : span / 2 * 2;
  std::vector<int> widths(count, width);
  if (count == 0) return widths;
  // The lowest bands give up any excess, and the highest take any remainder.
  const int remainder = span - count * width;
  for (int i = 0; i < -remainder; ++i) --widths[i];
  for (int i = 0; i < remainder; ++i) ++widths[count - 1 - i];
  return widths;
}

std::vector<int> LogarithmicWidths(BandRange range, const SbrHeader& header,
                                   bool four_to_one) {
  int per_octave = 14 - 2 * header.freq_scale;
  if (four_to_one && range.first < per_octave) per_octave = range.first / 2 * 2;
  const auto region = [per_octave](int first, int end, double warp) {
    const double octaves = std::log2(static_cast<double>(end) / first);
    return GeometricWidths(first, end,
                           2 * Round(per_octave * octaves / (2 * warp)));
  };
  if (range.end <= 2.2449 * range.first) {
    return region(range.first, range.end, 1);
  }
  std::vector<int> widths = region(range.first, 2 * range.first, 1);
  std::vector<int> upper =
      region(2 * range.first, range.end, header.alter_scale ? 1.3 : 1);
  if (widths.empty() || upper.empty()) return {};
  if (upper.front() < widths.back()) {
    const int change = std::min(widths.back() - upper.front(),
                                (upper.back() - upper.front()) / 2);
    upper.front() += change;
    upper.back() -= change;
    std::sort(upper.begin(), upper.end());
  }
  widths.insert(widths.end(), upper.begin(), upper.end());
  return widths;
}

// Joins bands in pairs. An odd one out is the lowest.
Partition HalveResolution(const Partition& high) {
  std::vector<int> borders = {high.borders[0]};
  for (int i = 2 - high.count() % 2; i <= high.count(); i += 2) {
    borders.push_back(high.borders[i]);
  }
  return Partition(std::move(borders));
}

Partition JoinEvenly(const Partition& fine, int count) {
  std::vector<int> borders = {fine.borders[0]};
  for (int index = 0, left = count; left > 0; --left) {
    index += (fine.count() - index) / left;
    borders.push_back(fine.borders[index]);
  }
  return Partition(std::move(borders));
}

}  // namespace

Partition::Partition(std::vector<int> rising_borders)
    : borders(std::move(rising_borders)) {
  for (int i = 0; i < count(); ++i) {
    std::fill(index.begin() + borders[i], index.begin() + borders[i + 1], i);
  }
}

absl::StatusOr<BandTables> MakeBandTables(const SbrHeader& header,
                                          int crossover_index,
                                          uint32_t sample_rate_hz,
                                          SbrRatio ratio) {
  const bool four_to_one = ratio == SbrRatio::kFourToOne;
  const BandRange range = MasterRange(header, sample_rate_hz, four_to_one);
  std::vector<int> widths;
  if (range.first > 0 && range.first < range.end) {
    widths = header.freq_scale == 0
                 ? LinearWidths(range, header.alter_scale)
                 : LogarithmicWidths(range, header, four_to_one);
  }
  if (widths.empty() || *std::min_element(widths.begin(), widths.end()) < 1) {
    return absl::InvalidArgumentError(
        absl::StrCat("the header's scale does not divide QMF bands ",
                     range.first, " to ", range.end));
  }
  if (static_cast<size_t>(crossover_index) >= widths.size()) {
    return absl::InvalidArgumentError(
        absl::StrCat("bs_xover_band is ", crossover_index, ", and there are ",
                     widths.size(), " bands"));
  }
  BandTables tables;
  tables.master = {range.first};
  for (const int width : widths) {
    tables.master.push_back(tables.master.back() + width);
  }
  tables.high = Partition(std::vector<int>(
      tables.master.begin() + crossover_index, tables.master.end()));
  tables.low = HalveResolution(tables.high);
  const double octaves =
      std::log2(static_cast<double>(range.end) / tables.range().first);
  const int noise_bands = std::max(1, Round(header.noise_bands * octaves));
  if (noise_bands > kMaxNoiseBands) {
    return absl::InvalidArgumentError(
        absl::StrCat("the header asks for ", noise_bands,
                     " noise bands, and the limit is ", kMaxNoiseBands));
  }
  tables.noise = JoinEvenly(tables.low, noise_bands);
  return tables;
}

}  // namespace loudmill::sbr
