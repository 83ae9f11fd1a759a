// spectral_data(): from codewords to scaled lines in one pass.

#ifndef CODEC_AAC_SPECTRUM_H_
#define CODEC_AAC_SPECTRUM_H_

#include <cstdint>
#include <span>

#include "audio/bit_reader.h"
#include "codec/spectral/bands.h"
#include "codec/spectral/ics.h"

namespace loudmill::aac {

// How each band of a channel is coded.
struct Bands {
  spectral::Ics ics;
  spectral::PerBand<uint8_t> books = {};
  // By the band's book: the gain of its scale factor, the root of its noise's
  // energy, or its share of the first channel.
  spectral::PerBand<float> gains = {};
};

// Writes the bands that have codewords, and no others. An escape that is too
// large leaves `bits` overrun.
void ReadSpectrum(BitReader& bits, const Bands& bands,
                  std::span<float> spectrum);

// One codeword with its signs and escapes, which gives Dimension(book) lines.
void ReadCodeword(BitReader& bits, int book, float gain, float* lines);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_SPECTRUM_H_
