// One or two channels of a frame, from bits to spectra.

#ifndef CODEC_BSAC_ELEMENT_H_
#define CODEC_BSAC_ELEMENT_H_

#include <cstddef>
#include <span>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"
#include "codec/bsac/band_tools.h"
#include "codec/bsac/header.h"

namespace loudmill::bsac {

// Where an element lies in its frame. It may claim to go on past the frame's
// end: dropping the top layers is how a BSAC stream's rate is lowered.
struct ElementExtent {
  size_t start_bit = 0;
  int length_bits = 0;
};

// `bits` is at header_length, and is left where the arithmetic decoder stopped
// reading; in the segmented mode, at the end of the header. There is one
// spectrum for each channel. The result points into `setup`.
absl::StatusOr<spectral::Ics> DecodeElement(
    BitReader& bits, ElementExtent extent, const Setup& setup,
    NoiseSource& noise, std::span<Spectrum> spectra, ToolsUsed& tools);

}  // namespace loudmill::bsac

#endif  // CODEC_BSAC_ELEMENT_H_
