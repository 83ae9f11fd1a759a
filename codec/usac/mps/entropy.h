// EcDataPair(): one or two sets of quantised parameters, as PCM or as Huffman
// coded differences.

#ifndef CODEC_USAC_MPS_ENTROPY_H_
#define CODEC_USAC_MPS_ENTROPY_H_

#include <array>

#include "audio/bit_reader.h"
#include "codec/usac/mps/bands.h"

namespace loudmill::usac::mps {

// Channel level difference, inter-channel correlation and phase difference.
enum class ParameterKind { kCld, kIcc, kIpd };

using Indices = std::array<int, kMaxParameterBands>;

struct DataPairSyntax {
  ParameterKind kind;
  bool coarse;
  int sets;   // 1 or 2.
  int count;  // Values in each.
  // The set before, in the same quantisation and bands; null if it is unknown.
  const Indices* previous;
};

// The values are not checked against their range, and IPDs are not wrapped.
std::array<Indices, 2> ReadDataPair(BitReader& bits,
                                    const DataPairSyntax& syntax);

}  // namespace loudmill::usac::mps

#endif  // CODEC_USAC_MPS_ENTROPY_H_
