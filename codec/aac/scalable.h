// AAC Scalable (ISO/IEC 14496-3, 4.5.2.2): each layer codes what those below it
// missed. Mono layers may lie under stereo ones.

#ifndef CODEC_AAC_SCALABLE_H_
#define CODEC_AAC_SCALABLE_H_

#include <cstddef>
#include <span>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "codec/aac/channel_stream.h"
#include "codec/aac/element.h"
#include "codec/packet.h"

namespace loudmill::aac {

struct Layer {
  Syntax syntax;
  bool is_stereo;
  size_t first_part;  // In a packet.
};

// The layers among the streams of `config`, from the lowest.
absl::StatusOr<std::vector<Layer>> FindLayers(const CodecConfig& config);

// Adds up all layers, and leaves spectra that are ready for the filter bank.
// `element` points into `layers`.
absl::Status DecodeLayers(const Packet& packet, std::span<const Layer> layers,
                          NoiseSource& noise, Element& element);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_SCALABLE_H_
