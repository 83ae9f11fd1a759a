// Arithmetic decoding is over half of the work, and each frame's needs that of
// the one before. A scout does it on another thread, ahead of the decoder.

#ifndef CODEC_USAC_SCOUT_H_
#define CODEC_USAC_SCOUT_H_

#include "codec/packet.h"
#include "codec/unpacker.h"
#include "codec/usac/config.h"
#include "codec/usac/forecast.h"

namespace loudmill::usac {

// The unpackers share one scout.
UnpackerMaker ScoutFor(Config config);

// Null if no scout has seen the packet.
Forecast* ForecastOf(const Packet& packet);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_SCOUT_H_
