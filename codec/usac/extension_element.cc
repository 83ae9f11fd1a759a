#include "codec/usac/extension_element.h"

#include <cstddef>

#include "absl/strings/str_cat.h"
#include "audio/limits.h"
#include "audio/status.h"

namespace loudmill::usac {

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

}  // namespace loudmill::usac
