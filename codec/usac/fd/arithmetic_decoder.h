// The spectral noiseless coder (ISO/IEC 23003-3, 7.4), for the frequency domain
// and for TCX.

#ifndef CODEC_USAC_FD_ARITHMETIC_DECODER_H_
#define CODEC_USAC_FD_ARITHMETIC_DECODER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/scaling.h"

namespace loudmill::usac {

// What a quantised magnitude q stands for.
enum class Quantiser { kLinear, kPowerLaw };  // q, or q^(4/3).

// Holds one channel's context from each window to the next.
class ArithmeticDecoder {
 public:
  void Reset() { context_ = {}; }

  // arith_data(): reads the first `coded_lines` of `window`, an even number,
  // and clears the rest.
  absl::Status Decode(BitReader& bits, size_t coded_lines, Quantiser quantiser,
                      std::span<float> window);

  bool operator==(const ArithmeticDecoder&) const = default;

 private:
  void ResampleContext(size_t pairs);

  // 1 + |a| + |b| for each pair of the previous window, up to 15, and then a 0.
  std::array<uint8_t, spectral::kMaxFrameLength / 2 + 1> context_ = {};
  size_t context_pairs_ = 0;
};

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_ARITHMETIC_DECODER_H_
