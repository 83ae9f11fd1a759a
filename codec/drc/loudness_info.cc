#include "codec/drc/loudness_info.h"

#include <array>

#include "codec/drc/extensions.h"

namespace loudmill::drc {
namespace {

constexpr uint32_t kVersion1Extension = 1;  // UNIDRCLOUDEXT_EQ.

// How much a player that wants BS.1770 trusts each measurementSystem.
constexpr std::array<int, 16> kSystemRank = {0, 0, 8, 0, 1, 3,
                                             0, 5, 6, 7, 4, 2};

std::optional<double> ReadPeak(BitReader& bits) {
  const uint32_t code = bits.Read(12);
  if (code == 0) return std::nullopt;
  return 20 - code / 32.0;
}

double ReadValue(Method method, BitReader& bits) {
  if (method == Method::kMixingLevel) return 80 + bits.Read(5);
  if (method == Method::kRoomType) return bits.Read(2);
  const double code = bits.Read(8);
  if (method == Method::kShortTerm) return -116 + code / 2;
  if (method != Method::kRange) return -57.75 + code / 4;
  if (code <= 128) return code / 4;
  return code <= 204 ? code / 2 - 32 : code - 134;
}

absl::StatusOr<LoudnessInfo> ReadLoudnessInfo(int version, BitReader& bits) {
  LoudnessInfo info;
  info.drc_set_id = bits.Read(6);
  if (version > 0) info.eq_set_id = bits.Read(6);
  info.downmix_id = bits.Read(7);
  if (bits.ReadFlag()) info.sample_peak_dbfs = ReadPeak(bits);
  if (bits.ReadFlag()) {
    info.true_peak_dbtp = ReadPeak(bits);
    bits.Skip(4 + 2);  // Its system and reliability.
  }
  info.measurements.resize(bits.Read(4));
  for (LoudnessValue& measurement : info.measurements) {
    measurement.method = static_cast<Method>(bits.Read(4));
    if (measurement.method > Method::kShortTerm) {
      return absl::InvalidArgumentError(
          absl::StrCat("methodDefinition ",
                       static_cast<int>(measurement.method), " is reserved"));
    }
    measurement.value = ReadValue(measurement.method, bits);
    measurement.system = bits.Read(4);
    measurement.reliability = bits.Read(2);
  }
  return info;
}

absl::Status ReadLists(int version, BitReader& bits, LoudnessInfoSet& set) {
  const uint32_t album_count = bits.Read(6);
  const uint32_t track_count = bits.Read(6);
  for (uint32_t i = 0; i < album_count + track_count; ++i) {
    ASSIGN_OR_RETURN(LoudnessInfo info, ReadLoudnessInfo(version, bits));
    (i < album_count ? set.album : set.track).push_back(std::move(info));
  }
  return absl::OkStatus();
}

}  // namespace

std::optional<double> LoudnessInfo::Value(Method method) const {
  const LoudnessValue* best = nullptr;
  for (const LoudnessValue& measurement : measurements) {
    if (measurement.method == method &&
        (best == nullptr ||
         kSystemRank[measurement.system] > kSystemRank[best->system])) {
      best = &measurement;
    }
  }
  if (best == nullptr) return std::nullopt;
  return best->value;
}

DeclaredLoudness LoudnessInfo::Values() const {
  using enum Method;
  DeclaredLoudness values = {.source = "loudnessInfo",
                             .programme_lufs = Value(kProgramme),
                             .anchor_lufs = Value(kAnchor),
                             .range_lu = Value(kRange),
                             .max_momentary_lufs = Value(kMaxMomentary),
                             .max_short_term_lufs = Value(kMaxShortTerm),
                             .true_peak_dbtp = true_peak_dbtp,
                             .sample_peak_dbfs = sample_peak_dbfs,
                             .range_high_lufs = Value(kRangeHigh),
                             .mixing_level_db_spl = Value(kMixingLevel)};
  if (const auto room = Value(kRoomType)) {
    values.room_type = static_cast<RoomType>(*room);
  }
  return values;
}

absl::StatusOr<LoudnessInfoSet> ParseLoudnessInfoSet(
    std::span<const uint8_t> bytes) {
  BitReader bits(bytes);
  LoudnessInfoSet set;
  RETURN_IF_ERROR(ReadLists(0, bits, set));
  RETURN_IF_ERROR(ReadExtensions(bits, [&](uint32_t type) {
    return type == kVersion1Extension ? ReadLists(1, bits, set)
                                      : absl::OkStatus();
  }));
  return set;
}

std::optional<DeclaredLoudness> DeclaredBy(const LoudnessInfoSet& set) {
  for (const LoudnessInfo& info : set.track) {
    if (info.drc_set_id != kNoDrcSetId || info.eq_set_id != 0 ||
        info.downmix_id != kBaseLayoutId) {
      continue;
    }
    return info.Values();
  }
  return std::nullopt;
}

}  // namespace loudmill::drc
