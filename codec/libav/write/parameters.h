// Our descriptions of a stream in FFmpeg's terms.

#ifndef CODEC_LIBAV_WRITE_PARAMETERS_H_
#define CODEC_LIBAV_WRITE_PARAMETERS_H_

#include "absl/status/statusor.h"
#include "audio/channel_layout.h"
#include "codec/coded_stream.h"
#include "codec/libav/handles.h"

namespace loudmill::libav {

// A mask, which owns nothing; only a count if WAVE cannot name each position.
AVChannelLayout ToLibavLayout(const ChannelLayout& layout);

absl::StatusOr<Owned<AVCodecParameters>> ToParameters(
    const CodedStream& stream);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_WRITE_PARAMETERS_H_
