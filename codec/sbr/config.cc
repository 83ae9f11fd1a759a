#include "codec/sbr/config.h"

namespace loudmill::sbr {

SbrHeader ParseSbrHeader(BitReader& bits) {
  SbrHeader header;
  header.start_freq = static_cast<int>(bits.Read(4));
  header.stop_freq = static_cast<int>(bits.Read(4));
  const bool has_band_fields = bits.ReadFlag();
  const bool has_limiter_fields = bits.ReadFlag();
  if (has_band_fields) {
    header.freq_scale = static_cast<int>(bits.Read(2));
    header.alter_scale = bits.ReadFlag();
    header.noise_bands = static_cast<int>(bits.Read(2));
  }
  if (has_limiter_fields) {
    header.limiter_bands = static_cast<int>(bits.Read(2));
    header.limiter_gains = static_cast<int>(bits.Read(2));
    header.interpol_freq = bits.ReadFlag();
    header.smoothing_mode = bits.ReadFlag();
  }
  return header;
}

}  // namespace loudmill::sbr
