#ifndef CODEC_LIBAV_WRITE_AC3_SETTINGS_H_
#define CODEC_LIBAV_WRITE_AC3_SETTINGS_H_

#include <string>
#include <vector>

#include "codec/encoder.h"
#include "codec/libav/library.h"

namespace loudmill::libav {

// Gives an AC-3 or E-AC-3 encoder, before it is opened, the dialnorm of
// `options` and the rest of the bsi() of its `earlier_packet`. Returns a
// sentence for each thing that the encoder cannot keep.
std::vector<std::string> SetAc3Metadata(const EncoderOptions& options,
                                        AVCodecContext& context);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_AC3_SETTINGS_H_
