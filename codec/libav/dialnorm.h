#ifndef CODEC_LIBAV_DIALNORM_H_
#define CODEC_LIBAV_DIALNORM_H_

#include <cstdint>
#include <optional>
#include <span>

namespace loudmill::libav {

// The dialogue level, -31 to -1 LKFS, that an AC-3 or E-AC-3 frame declares
// (ATSC A/52, bsi()). Absent if `frame` does not start the main programme's.
std::optional<int> ReadDialnorm(std::span<const uint8_t> frame);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_DIALNORM_H_
