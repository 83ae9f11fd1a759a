#include "codec/drc/coded_downmix.h"

#include <array>
#include <cmath>
#include <limits>

namespace loudmill::drc {
namespace {

constexpr double kOff = -std::numeric_limits<double>::infinity();

// In dB, by bsDownmixCoefficient and bsDownmixCoefficientV1.
constexpr std::array<double, 16> kVersion0Db = {0,  -0.5, -1, -1.5, -2, -2.5,
                                                -3, -3.5, -4, -4.5, -5, -5.5,
                                                -6, -7.5, -9, kOff};
constexpr std::array<double, 16> kVersion0LfeDb = {
    10, 6, 4.5, 3, 1.5, 0, -1.5, -3, -4.5, -6, -10, -15, -20, -30, -40, kOff};
constexpr std::array<double, 32> kVersion1Db = {
    10, 6,    4.5, 3,    1.5, 0,    -0.5, -1,   -1.5, -2,   -2.5,
    -3, -3.5, -4,  -4.5, -5,  -5.5, -6,   -6.5, -7,   -7.5, -8,
    -9, -10,  -11, -12,  -15, -20,  -25,  -30,  -40,  kOff};

double Version1OffsetDb(const Downmix& downmix, size_t base_channels) {
  const auto half_of_nearest = [](double x) { return std::floor(x + 0.5) / 2; };
  const double count_db = 20 * std::log10(downmix.target_channels /
                                          static_cast<double>(base_channels));
  double power = 0;
  for (const uint8_t code : downmix.coefficient_codes) {
    power += std::pow(10, kVersion1Db[code] / 10);
  }
  switch (downmix.offset_code) {
    case 1:
      return half_of_nearest(count_db);
    case 2:
      return half_of_nearest(2 * count_db);
    case 3:
      return half_of_nearest(2 * 10 * std::log10(power));
    default:
      return 0;
  }
}

}  // namespace

MixMatrix CodedMatrix(const Downmix& downmix, const ChannelLayout& layout) {
  const std::vector<uint8_t>& codes = downmix.coefficient_codes;
  if (codes.size() != downmix.target_channels * layout.size()) return {};
  const double offset_db =
      downmix.version > 0 ? Version1OffsetDb(downmix, layout.size()) : 0;
  MixMatrix matrix;
  for (const uint8_t code : codes) {
    const bool is_lfe = IsLfe(layout[matrix.size() % layout.size()]);
    const double gain_db = downmix.version > 0
                               ? kVersion1Db[code]
                               : (is_lfe ? kVersion0LfeDb : kVersion0Db)[code];
    matrix.push_back(
        static_cast<float>(std::pow(10, (gain_db + offset_db) / 20)));
  }
  return matrix;
}

}  // namespace loudmill::drc
