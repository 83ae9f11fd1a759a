// bsac_header() and general_header() (ISO/IEC 14496-3, Tables 4.35 and 4.36).

#ifndef CODEC_BSAC_HEADER_H_
#define CODEC_BSAC_HEADER_H_

#include <array>
#include <cstddef>
#include <cstdint>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"
#include "codec/spectral/tns.h"

namespace loudmill::bsac {

inline constexpr int kFrameLength = 1024;

// What a stream's sample rate decides.
struct Setup {
  explicit Setup(uint32_t rate_hz);

  uint32_t sample_rate_hz;
  spectral::BandTables bands;
};

// The values of ms_mask_present.
enum class StereoMode {
  kIndependent,
  kMidSideBands,
  kMidSide,
  kMidSideOrIntensity
};

struct ChannelHeader {
  int max_scale_factor = 0;
  int coding_band_type = 0;  // cband_si_type
  int base_scale_factor_model = 0;
  int enhancement_scale_factor_model = 0;
  int max_band_side_bits = 0;  // Of one scale factor band.
  spectral::Tns tns;
};

struct Header {
  size_t channel_count = 1;
  bool segmented = false;      // sba_mode
  int enhancement_layers = 0;  // top_layer
  int base_lowest_plane = 1;   // base_snf_thr + 1
  int base_band = 0;
  spectral::Ics ics;  // Both channels have the same windows.
  int first_noise_band = spectral::kMaxBands;
  StereoMode stereo = StereoMode::kIndependent;
  std::array<ChannelHeader, 2> channels;
};

// From header_length on. The result points into `setup`.
absl::StatusOr<Header> ParseHeader(BitReader& bits, const Setup& setup,
                                   size_t channel_count);

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_HEADER_H_
