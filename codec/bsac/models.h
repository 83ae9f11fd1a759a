// BSAC's probability models.

#ifndef CODEC_BSAC_MODELS_H_
#define CODEC_BSAC_MODELS_H_

#include <array>
#include <cstdint>

namespace loudmill::bsac {

inline constexpr uint32_t kTotalFrequency = 1 << 14;

// For each symbol, the frequency of all later ones; the last symbol has 0.
// These are by base_scf_model or enh_scf_model, of which 0 codes nothing.
extern const std::array<std::array<uint16_t, 64>, 8> kScaleFactorModels;
extern const std::array<std::array<uint16_t, 23>, 8> kCodingBandModels;

// What a cband_si_type says of the coding bands' side information. The first
// band of a group always has the last model.
struct CodingBandType {
  uint8_t max_bits;
  uint8_t model;
  uint8_t max_class;
  uint8_t max_first_class;
};
extern const std::array<CodingBandType, 32> kCodingBandTypes;

// A coding band's class, 0 to 22, gives its number of bit planes and its
// models.
constexpr int PlaneCount(int band_class) {
  return band_class >= 15 ? band_class - 7 : (band_class + 1) / 2;
}

// These give the frequency of a 0 in the plane that is `depth` below the band's
// top one.

// For a line that is zero so far, at `position` among its four. From the top
// bit down, `significant` has the four lines that were not zero before this
// plane, and `earlier_bits` this plane's bits of those ahead of it.
uint32_t SignificanceFrequency(int band_class, int depth, uint32_t significant,
                               uint32_t position, uint32_t earlier_bits);
// For a line whose higher planes have given `magnitude`.
uint32_t RefinementFrequency(int band_class, int depth, uint32_t magnitude);

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_MODELS_H_
