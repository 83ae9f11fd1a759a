// The recursive interleaver (ISO/IEC 14496-3, 1.8.4.8). A part is written into
// the rows of a matrix, the rest of the frame fills the columns below it, and
// the frame goes out column by column. A burst of errors then meets each part
// seldom.

#ifndef CODEC_EP_INTERLEAVER_H_
#define CODEC_EP_INTERLEAVER_H_

#include <cstddef>

#include "codec/ep/bits.h"

namespace loudmill::ep {

// Each takes a part out of `frame`, which must be long enough, and leaves the
// rest.

Bits ExtractBits(size_t count, size_t columns, Bits& frame);

// For Reed-Solomon, where a burst had better stay within one byte: a column
// each.
Bits ExtractBytes(size_t data_bits, size_t parity_bits, Bits& frame);

}  // namespace loudmill::ep

#endif  // CODEC_EP_INTERLEAVER_H_
