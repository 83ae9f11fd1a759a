#include "codec/usac/pre_roll.h"

#include <variant>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/status.h"
#include "codec/usac/extension_element.h"

namespace loudmill::usac {
namespace {

constexpr uint32_t kMaxPreRollFrames = 3;

absl::StatusOr<PreRoll> ParsePreRoll(std::span<const uint8_t> payload) {
  BitReader bits(payload);
  PreRoll pre_roll;
  const std::vector<uint8_t> config = bits.ReadBytes(bits.ReadEscaped(4, 4, 8));
  if (!config.empty()) {
    BitReader config_bits(config);
    ASSIGN_OR_RETURN(pre_roll.config, ParseConfig(config_bits));
  }
  pre_roll.apply_crossfade = bits.ReadFlag();
  bits.Skip(1);  // Reserved.
  const uint32_t count = bits.ReadEscaped(2, 4, 0);
  if (count > kMaxPreRollFrames) {
    return absl::InvalidArgumentError(absl::StrCat(
        "numPreRollFrames is ", count, ", more than ", kMaxPreRollFrames));
  }
  for (uint32_t i = 0; i < count; ++i) {
    pre_roll.access_units.push_back(
        bits.ReadBytes(bits.ReadEscaped(16, 16, 0)));
  }
  if (bits.overrun()) return absl::InvalidArgumentError("cut short");
  return pre_roll;
}

}  // namespace

absl::StatusOr<std::optional<PreRoll>> FindPreRoll(
    const Config& config, std::span<const uint8_t> access_unit) {
  const auto* first = std::get_if<ExtensionElementConfig>(&config.elements[0]);
  BitReader bits(access_unit);
  if (first == nullptr || first->type != ExtensionType::kAudioPreRoll ||
      !bits.ReadFlag()) {  // usacIndependencyFlag
    return std::nullopt;
  }
  ExtensionElement element(*first, /*keep_payloads=*/true);
  RETURN_IF_ERROR(At("AudioPreRoll", element.Read(bits)));
  if (element.payload().empty()) return std::nullopt;
  absl::StatusOr<PreRoll> pre_roll = ParsePreRoll(element.payload());
  if (!pre_roll.ok()) return At("AudioPreRoll", pre_roll.status());
  return *std::move(pre_roll);
}

}  // namespace loudmill::usac
