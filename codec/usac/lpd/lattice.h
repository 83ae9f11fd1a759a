// Algebraic vector quantisation on the lattice RE8, for LPC filters and FAC.

#ifndef CODEC_USAC_LPD_LATTICE_H_
#define CODEC_USAC_LPD_LATTICE_H_

#include <array>

#include "absl/status/statusor.h"
#include "audio/bit_reader.h"

namespace loudmill::usac {

using LatticePoint = std::array<int, 8>;

// The number of ones before a zero, which is also read. Stops counting at 57.
int ReadUnary(BitReader& bits);

// A codebook number in unary: 0, 2, 3, 4 and so on.
int ReadCodebookNumber(BitReader& bits);

// The 4 * `codebook` bits of a point: its index in a base codebook and, above
// codebook 4, its Voronoi extension. Codebook 0 holds only the origin, and
// there is no codebook 1.
absl::StatusOr<LatticePoint> ReadLatticePoint(BitReader& bits, int codebook);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_LPD_LATTICE_H_
