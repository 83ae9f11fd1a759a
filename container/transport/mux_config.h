// StreamMuxConfig(): the streams of a LATM multiplex (ISO/IEC 14496-3, 1.7).

#ifndef CONTAINER_TRANSPORT_MUX_CONFIG_H_
#define CONTAINER_TRANSPORT_MUX_CONFIG_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/mpeg4/program_config.h"

namespace loudmill::transport {

// One layer of a programme, or with epConfig 1 one class of a layer.
struct MuxStream {
  size_t programme = 0;
  mpeg4::BitString audio;  // The AudioSpecificConfig.
  // By frameLengthType: none if each payload states its length, one that all
  // have, or four to choose from by MuxSlotLengthCoded.
  std::vector<size_t> payload_bits = {};
};

struct MuxConfig {
  uint32_t version = 0;
  bool has_same_framing = true;  // Otherwise the streams come in chunks.
  uint32_t subframe_count = 1;
  std::vector<MuxStream> streams;

  size_t programme_count() const {
    return streams.empty() ? 0 : streams.back().programme + 1;
  }
};

// `latest` only saves work where the stream repeats it.
absl::StatusOr<MuxConfig> ReadMuxConfig(BitReader& bits,
                                        const MuxConfig& latest);

}  // namespace loudmill::transport

#endif  // CONTAINER_TRANSPORT_MUX_CONFIG_H_
