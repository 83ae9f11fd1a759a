#include "codec/sbr/config.h"

namespace loudmill::sbr {

SbrHeader ParseSbrRange(BitReader& bits) {
  SbrHeader header;
  header.start_freq = static_cast<int>(bits.Read(4));
  header.stop_freq = static_cast<int>(bits.Read(4));
  return header;
}

void ParseSbrOptions(BitReader& bits, SbrHeader& header) {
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
}

SbrHeader ParseSbrHeader(BitReader& bits) {
  SbrHeader header = ParseSbrRange(bits);
  ParseSbrOptions(bits, header);
  return header;
}

}  // namespace loudmill::sbr
