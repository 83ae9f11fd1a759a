// What broadcast AAC tells a receiver: its loudness, and how to mix it down.

#ifndef CODEC_AAC_METADATA_H_
#define CODEC_AAC_METADATA_H_

#include <cstddef>

#include "audio/bit_reader.h"
#include "audio/metadata.h"

namespace loudmill::aac {

// Each of these sets what it finds, and leaves the rest as it was.

// dynamic_range_info(), for its prog_ref_level. Its gains are not applied.
void ReadDynamicRangeInfo(BitReader& bits, StreamMetadata& metadata);

// A data stream element, if it is the MPEG-4 ancillary data of ETSI TS 101 154,
// annex C.
void ReadAncillaryData(BitReader bits, size_t byte_count,
                       StreamMetadata& metadata);

// A program config element's matrix_mixdown_idx.
MixLevels MatrixMixdownLevels(int index);

}  // namespace loudmill::aac

#endif  // CODEC_AAC_METADATA_H_
