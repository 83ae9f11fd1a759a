// The filters that estimate an MDST from MDCT lines, for complex prediction.

#ifndef CODEC_USAC_FD_MDST_FILTERS_H_
#define CODEC_USAC_FD_MDST_FILTERS_H_

#include <array>

#include "codec/usac/fd/ics.h"

namespace loudmill::usac {

// The weights of the lines 0, 1, 2 and 3 above the one being estimated. Lines
// below weigh the same from the previous window, and the negative from the
// current one.
using MdstTaps = std::array<float, 4>;

struct MdstFilter {
  MdstTaps current;
  MdstTaps previous;
};

MdstFilter FindMdstFilter(WindowSequence sequence, WindowShape left,
                          WindowShape right);

}  // namespace loudmill::usac

#endif  // CODEC_USAC_FD_MDST_FILTERS_H_
