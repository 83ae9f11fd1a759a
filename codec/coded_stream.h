// What an encoder tells a container of its packets.

#ifndef CODEC_CODED_STREAM_H_
#define CODEC_CODED_STREAM_H_

#include <cstdint>

#include "codec/packet.h"

namespace loudmill {

// Its packets' times count frames at `config.sample_rate_hz`, and the first
// frame of the source is at 0, so that priming lies before it. The first packet
// has the priming as `trim_start_frames`. The last has the padding as
// `trim_end_frames`, and a duration without it.
struct CodedStream {
  // All that OpenDecoder() needs, with the rate and the layout. Its `bytes`
  // are the codec's own header in any family, such as FLAC's STREAMINFO.
  CodecConfig config = {};
  uint32_t packet_frames = 0;  // 0 if packets differ in length.
  uint32_t priming_frames = 0;
  int64_t bits_per_second = 0;  // What the encoder aims at; 0 if lossless.
};

}  // namespace loudmill

#endif  // CODEC_CODED_STREAM_H_
