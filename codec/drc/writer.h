// Writes the MPEG-D DRC syntax (ISO/IEC 23003-4) of our own streams.

#ifndef CODEC_DRC_WRITER_H_
#define CODEC_DRC_WRITER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "audio/bit_writer.h"
#include "audio/notes.h"
#include "codec/drc/config.h"

namespace loudmill::drc {

// loudnessInfoSet() for the plain signal, and then DRC sets 1, 2 and so on. The
// values are taken as measured by ITU-R BS.1770, and clamped to their fields.
std::vector<uint8_t> WriteLoudnessInfoSet(
    std::span<const DeclaredLoudness> signals);

// uniDrcConfig() with a set for each effect, numbered from 1. Each set has one
// gain sequence for all channels, with straight lines between its nodes.
std::vector<uint8_t> WriteConfig(std::span<const Effect> effects,
                                 int channel_count);

// uniDrcGain() with one node for each sequence, at the end of the frame. Gains
// are in eighths of a dB.
void WriteGains(std::span<const int> gain_eighths, BitWriter& bits);
inline constexpr int kMostGainEighths = 255;

constexpr uint32_t GainPayloadBytes(size_t sequences) {
  return (10 * sequences + 1 + 7) / 8;
}

}  // namespace loudmill::drc

#endif  // CODEC_DRC_WRITER_H_
