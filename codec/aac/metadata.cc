#include "codec/aac/metadata.h"

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <optional>

namespace loudmill::aac {
namespace {

constexpr double kOff = -std::numeric_limits<double>::infinity();

// center_mix_level_on and its value, or the same of the surrounds.
void ReadMixLevel(BitReader& bits, double& level_db) {
  constexpr std::array<double, 8> kLevelsDb = {0,  -1.5, -3, -4.5,
                                               -6, -7.5, -9, kOff};
  const bool is_on = bits.ReadFlag();
  const double coded_db = kLevelsDb[bits.Read(3)];
  if (is_on) level_db = coded_db;
}

// ext_ancillary_data(). Its other levels mix 7.1 down to 5.1.
std::optional<double> ReadLfeLevel(BitReader& bits) {
  constexpr std::array<double, 16> kLevelsDb = {
      10, 6, 4.5, 3, 1.5, 0, -1.5, -3, -4.5, -6, -10, -15, -20, -30, -40, kOff};
  bits.Skip(1);
  const bool has_levels = bits.ReadFlag();
  const bool has_global_gains = bits.ReadFlag();
  if (!bits.ReadFlag()) return std::nullopt;
  bits.Skip(4 + (has_levels ? 8 : 0) + (has_global_gains ? 16 : 0));
  return kLevelsDb[bits.Read(4)];
}

}  // namespace

void ReadDynamicRangeInfo(BitReader& bits, StreamMetadata& metadata) {
  if (bits.ReadFlag()) bits.Skip(8);     // pce_instance_tag
  while (bits.ReadFlag()) bits.Skip(7);  // excluded_channels()
  size_t band_count = 1;
  if (bits.ReadFlag()) {
    band_count += bits.Read(4);
    bits.Skip(4 + 8 * band_count);  // The bands' tops.
  }
  if (bits.ReadFlag()) {
    metadata.dialnorm_lufs = -0.25 * bits.Read(7);
    bits.Skip(1);
  }
  bits.Skip(8 * band_count);  // The gains.
}

void ReadAncillaryData(BitReader bits, size_t byte_count,
                       StreamMetadata& metadata) {
  constexpr uint32_t kSync = 0xbc;
  const size_t end = bits.position() + 8 * byte_count;
  if (bits.Read(8) != kSync) return;
  bits.Skip(8 + 3);  // bs_info, and reserved bits.
  const bool has_levels = bits.ReadFlag();
  const bool has_extension = bits.ReadFlag();
  // Heavy compression and two timecodes, of 16 bits each.
  const int other_fields = std::popcount(bits.Read(3));
  MixLevels levels = metadata.mix_levels.value_or(MixLevels());
  const bool has_any = has_levels && (bits.Peek(8) & 0x88) != 0;
  if (has_levels) {
    ReadMixLevel(bits, levels.centre_db);
    ReadMixLevel(bits, levels.surround_db);
  }
  bits.Skip(size_t{16} * other_fields);
  const std::optional<double> lfe_db =
      has_extension ? ReadLfeLevel(bits) : std::nullopt;
  if (lfe_db) levels.lfe_db = lfe_db;
  if ((has_any || lfe_db) && bits.position() <= end)
    metadata.mix_levels = levels;
}

MixLevels MatrixMixdownLevels(int index) {
  constexpr std::array<double, 4> kSurroundsDb = {-3, -6, -9, kOff};
  return {.centre_db = -3, .surround_db = kSurroundsDb[index]};
}

}  // namespace loudmill::aac
