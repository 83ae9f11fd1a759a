#ifndef CODEC_DRC_COEFFICIENTS_PARSER_H_
#define CODEC_DRC_COEFFICIENTS_PARSER_H_

#include <optional>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

// A presence flag, then `count` bits plus `offset`.
std::optional<int> ReadOptional(BitReader& bits, int count, int offset = 0);

// drcCoefficientsUniDrc() or drcCoefficientsUniDrcV1().
absl::StatusOr<Coefficients> ReadCoefficients(int version, BitReader& bits);

}  // namespace loudmill::drc

#endif  // CODEC_DRC_COEFFICIENTS_PARSER_H_
