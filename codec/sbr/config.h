// What a configuration or a header says of SBR.

#ifndef CODEC_SBR_CONFIG_H_
#define CODEC_SBR_CONFIG_H_

#include "audio/bit_reader.h"

namespace loudmill::sbr {

// Output samples to core samples, in the order of sbrRatioIndex.
enum class SbrRatio { kNone, kFourToOne, kEightToThree, kTwoToOne };

// SbrDfltHeader() and SbrHeader(). The initial values are those that hold when
// a header leaves a field out.
struct SbrHeader {
  int start_freq = 0;
  int stop_freq = 0;
  int freq_scale = 2;
  bool alter_scale = true;
  int noise_bands = 2;
  int limiter_bands = 2;
  int limiter_gains = 2;
  bool interpol_freq = true;
  bool smoothing_mode = true;

  bool operator==(const SbrHeader&) const = default;
};

// SbrConfig().
struct SbrConfig {
  bool harmonic = false;
  bool inter_tes = false;
  bool pvc = false;
  SbrHeader default_header;

  bool operator==(const SbrConfig&) const = default;
};

SbrHeader ParseSbrHeader(BitReader& bits);

// Its two halves, which HE-AAC keeps apart.
SbrHeader ParseSbrRange(BitReader& bits);
void ParseSbrOptions(BitReader& bits, SbrHeader& header);

}  // namespace loudmill::sbr

#endif  // CODEC_SBR_CONFIG_H_
