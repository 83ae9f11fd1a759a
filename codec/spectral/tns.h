// Temporal noise shaping (ISO/IEC 23003-3, 7.8, after ISO/IEC 14496-3).

#ifndef CODEC_SPECTRAL_TNS_H_
#define CODEC_SPECTRAL_TNS_H_

#include <array>
#include <span>

#include "absl/status/status.h"
#include "audio/bit_reader.h"
#include "codec/dsp/all_pole_filter.h"
#include "codec/spectral/ics.h"

namespace loudmill::spectral {

struct TnsFilter {
  int window = 0;
  int first_band = 0;
  int end_band = 0;
  bool downward = false;
  size_t order = 0;
  std::array<float, dsp::kMaxAllPoleOrder> coefficients = {};  // Of 1 / A(z).
};

struct Tns {
  size_t filter_count = 0;
  std::array<TnsFilter, kShortWindows> filters;
};

// The reflection coefficient of a signed `code` at 3 or 4 bits of resolution.
float TnsReflection(int code, int resolution_bits);

// The width of a long window's `order` is all that differs between the two.
enum class TnsSyntax { kUsac, kAac };

// tns_data().
absl::Status ParseTns(BitReader& bits, const Ics& ics, TnsSyntax syntax,
                      Tns& tns);

void ApplyTns(const Tns& tns, const Ics& ics, std::span<float> spectrum);

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_TNS_H_
