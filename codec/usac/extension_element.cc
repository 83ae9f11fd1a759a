#include "codec/usac/extension_element.h"

#include <cstddef>
#include <variant>

#include "absl/strings/str_cat.h"
#include "audio/bit_reader.h"
#include "audio/limits.h"
#include "audio/status.h"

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

ExtensionElement::ExtensionElement(const ExtensionElementConfig& config,
                                   bool keep_payloads)
    : type_(config.type),
      default_payload_bytes_(config.default_payload_bytes),
      may_fragment_(config.may_fragment),
      keep_payloads_(keep_payloads) {}

absl::Status ExtensionElement::Read(BitReader& bits) {
  if (state_ == State::kComplete) state_ = State::kIdle;
  if (!bits.ReadFlag()) return absl::OkStatus();  // usacExtElementPresent
  size_t count = default_payload_bytes_;
  if (!bits.ReadFlag()) {  // usacExtElementUseDefaultLength
    count = bits.Read(8);
    if (count == 255) count = count - 2 + bits.Read(16);
  }
  if (count == 0) return absl::OkStatus();
  const bool starts = !may_fragment_ || bits.ReadFlag();
  const bool stops = !may_fragment_ || bits.ReadFlag();
  if (count > bits.bits_left() / 8) {
    return absl::InvalidArgumentError(
        absl::StrCat("an extension element claims ", count, " bytes, and ",
                     bits.bits_left() / 8, " are left"));
  }
  if (starts && keep_payloads_) {
    bytes_.clear();
    state_ = State::kCollecting;
  }
  // A fragment is also useless when decoding began after its start.
  if (state_ != State::kCollecting) {
    bits.Skip(8 * count);
    return absl::OkStatus();
  }
  RETURN_IF_ERROR(CheckLimit(Limit::kPacketBytes, bytes_.size() + count));
  bytes_.resize(bytes_.size() + count);
  for (uint8_t& byte : std::span(bytes_).last(count)) {
    byte = static_cast<uint8_t>(bits.Read(8));
  }
  if (stops) state_ = State::kComplete;
  return absl::OkStatus();
}

std::span<const uint8_t> ExtensionElement::payload() const {
  if (state_ != State::kComplete) return {};
  return bytes_;
}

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
