// AudioPreRoll() (ISO/IEC 23003-3, Amd.3), which makes an access unit an
// immediate playout frame: one that decodes exactly without what came before.

#ifndef CODEC_USAC_PRE_ROLL_H_
#define CODEC_USAC_PRE_ROLL_H_

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/status/statusor.h"
#include "codec/usac/config.h"

namespace loudmill::usac {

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

#endif  // CODEC_USAC_PRE_ROLL_H_
