// 6.1 and 7.1 in AAC. FFmpeg 5.1 labels 7.1 as having a wide front pair in
// place of the rears, and codes the LFE of 6.1 as a loudspeaker at the side.

#ifndef CODEC_LIBAV_WRITE_AAC_SURROUND_H_
#define CODEC_LIBAV_WRITE_AAC_SURROUND_H_

#include <memory>

#include "absl/status/statusor.h"
#include "audio/block.h"
#include "codec/encoder.h"

namespace loudmill::libav {

// Whether `layout` is one of those two.
bool HasRearChannels(const ChannelLayout& layout);

absl::StatusOr<std::unique_ptr<Encoder>> OpenAacWithRears(
    const EncoderOptions& options, BlockSource& blocks);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_AAC_SURROUND_H_
