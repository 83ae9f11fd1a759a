#ifndef CODEC_DRC_CONFIG_PARSER_H_
#define CODEC_DRC_CONFIG_PARSER_H_

#include <cstdint>
#include <span>

#include "absl/status/statusor.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

// uniDrcConfig(). Parametric DRC and EQ are skipped.
absl::StatusOr<Config> ParseConfig(std::span<const uint8_t> bytes);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_CONFIG_PARSER_H_
