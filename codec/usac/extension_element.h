#ifndef CODEC_USAC_EXTENSION_ELEMENT_H_
#define CODEC_USAC_EXTENSION_ELEMENT_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/usac/config.h"

namespace loudmill::usac {

// UsacExtElement(): collects a payload, which may come in one piece or spread
// over several frames.
class ExtensionElement {
 public:
  // Without `keep_payloads` the element is only stepped over.
  ExtensionElement(const ExtensionElementConfig& config, bool keep_payloads);

  absl::Status Read(BitReader& bits);

  ExtensionType type() const { return type_; }
  // What the latest Read() completed; empty if nothing.
  std::span<const uint8_t> payload() const;

 private:
  enum class State { kIdle, kCollecting, kComplete };

  ExtensionType type_;
  uint32_t default_payload_bytes_;
  bool may_fragment_;
  bool keep_payloads_;
  State state_ = State::kIdle;
  std::vector<uint8_t> bytes_;
};

// AudioPreRoll() (ISO/IEC 23003-3, Amd.3), which makes an access unit an
// immediate playout frame: one that decodes exactly without what came before.

struct PreRoll {
  std::optional<Config> config;
  bool apply_crossfade = false;
  std::vector<std::vector<uint8_t>> access_units;  // Oldest first.
};

// The pre-roll that opens `access_unit`, if there is one. `config` is the one
// in force before it.
absl::StatusOr<std::optional<PreRoll>> FindPreRoll(
    const Config& config, std::span<const uint8_t> access_unit);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_EXTENSION_ELEMENT_H_
