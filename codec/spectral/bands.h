// Scale factor bands (ISO/IEC 14496-3, subpart 4).

#ifndef CODEC_SPECTRAL_BANDS_H_
#define CODEC_SPECTRAL_BANDS_H_

#include <array>
#include <cstdint>

namespace loudmill::spectral {

inline constexpr int kMaxBands = 51;
inline constexpr int kMaxFrameLength = 1024;
inline constexpr int kMaxLowDelayFrameLength = 512;
inline constexpr int kShortWindows = 8;

// A rate that is not a standard one takes the tables of the nearest that is.
// The borders are the geometric means of neighbouring standard rates.
inline constexpr uint32_t kLowestRateOf11Khz = 9391;
inline constexpr uint32_t kLowestRateOf22Khz = 18783;
inline constexpr uint32_t kLowestRateOf32Khz = 27713;
inline constexpr uint32_t kLowestRateOf44Khz = 37566;
inline constexpr uint32_t kLowestRateOf48Khz = 46009;
inline constexpr uint32_t kLowestRateOf64Khz = 55426;
inline constexpr uint32_t kLowestRateOf88Khz = 75132;

// The bands of one transform length. Every edge is a multiple of 4.
struct BandTable {
  int count = 0;
  int tns_count = 0;  // TNS reaches no further than this many bands.
  std::array<uint16_t, kMaxBands + 1> edges = {};

  int lines() const { return edges[count]; }
};

struct BandTables {
  BandTable long_window;
  BandTable short_window;
};

// `frame_length` is 1024, 960 or 768. Any rate maps to its nearest table.
BandTables MakeBandTables(uint32_t sample_rate_hz, int frame_length);

// For AAC and BSAC, whose TNS stops a band short of USAC's up to 24 kHz. With
// AAC-LD's `frame_length` of 512 or 480 there are no short windows.
BandTables MakeAacBandTables(uint32_t sample_rate_hz, int frame_length);

// One value for each band of each window group.
template <typename T>
using PerBand = std::array<std::array<T, kMaxBands + 1>, kShortWindows>;

}  // namespace loudmill::spectral

#endif  // CODEC_SPECTRAL_BANDS_H_
