// Temporal noise shaping (ISO/IEC 23003-3, 7.8): fits the filters and applies
// their inverse.

#ifndef CODEC_USAC_ENCODER_TNS_H_
#define CODEC_USAC_ENCODER_TNS_H_

#include <array>
#include <cstdint>
#include <span>

#include "audio/bit_writer.h"
#include "codec/usac/encoder/frame.h"

namespace loudmill::usac::encoding {

// One upward filter for each window, which the channels of a pair share.
struct TnsFilters {
  static constexpr int kMaxOrder = 8;
  struct Filter {
    int order = 0;
    std::array<int8_t, kMaxOrder> codes = {};  // Of reflection coefficients.
  };

  bool is_active = false;
  int first_band = 0;
  std::array<Filter, kShortWindows> windows = {};
};

// Filters `spectra` where that pays, and corrects their weights for the noise
// that the decoder's filters will raise.
TnsFilters ShapeNoise(const CoreSetup& setup, const Ics& ics, float precision,
                      std::span<WeightedSpectrum> spectra);

// tns_data().
void WriteTns(const TnsFilters& filters, const Ics& ics, BitWriter& bits);

}  // namespace loudmill::usac::encoding

#endif  // CODEC_USAC_ENCODER_TNS_H_
