// FFmpeg's libraries, loaded on first use. With all that they depend on they
// take a tenth of a second to load, which files that we decode ourselves should
// not pay. Call every function through Av().

#ifndef CODEC_LIBAV_LIBRARY_H_
#define CODEC_LIBAV_LIBRARY_H_

#include <cstdint>
#include <type_traits>
#include <vector>

#include "absl/status/status.h"

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/opt.h>
#include <libswresample/swresample.h>
}

// What differs between FFmpeg 5.1 and later versions is kept to this unit.
#ifndef FF_PROFILE_AAC_HE
#define FF_PROFILE_AAC_HE AV_PROFILE_AAC_HE
#define FF_PROFILE_AAC_HE_V2 AV_PROFILE_AAC_HE_V2
#endif

// libavcodec, and the libraries that it loads: libavutil and libswresample.
#define LOUDMILL_CODEC_FUNCTIONS(X)       \
  X(av_channel_layout_channel_from_index) \
  X(av_channel_layout_default)            \
  X(av_channel_layout_from_mask)          \
  X(av_dict_copy)                         \
  X(av_dict_free)                         \
  X(av_dict_get)                          \
  X(av_dict_set)                          \
  X(av_dict_set_int)                      \
  X(av_frame_alloc)                       \
  X(av_frame_free)                        \
  X(av_frame_get_buffer)                  \
  X(av_frame_make_writable)               \
  X(av_free)                              \
  X(av_get_bytes_per_sample)              \
  X(av_get_media_type_string)             \
  X(av_log_set_callback)                  \
  X(av_malloc)                            \
  X(av_mallocz)                           \
  X(av_new_packet)                        \
  X(av_opt_set)                           \
  X(av_packet_alloc)                      \
  X(av_packet_free)                       \
  X(av_packet_get_side_data)              \
  X(av_packet_new_side_data)              \
  X(av_packet_rescale_ts)                 \
  X(av_packet_unref)                      \
  X(av_rescale_q)                         \
  X(av_sample_fmt_is_planar)              \
  X(av_strerror)                          \
  X(avcodec_alloc_context3)               \
  X(avcodec_descriptor_get)               \
  X(avcodec_descriptor_get_by_name)       \
  X(avcodec_find_decoder)                 \
  X(avcodec_find_decoder_by_name)         \
  X(avcodec_find_encoder_by_name)         \
  X(avcodec_free_context)                 \
  X(avcodec_get_name)                     \
  X(avcodec_open2)                        \
  X(avcodec_parameters_alloc)             \
  X(avcodec_parameters_copy)              \
  X(avcodec_parameters_free)              \
  X(avcodec_parameters_from_context)      \
  X(avcodec_parameters_to_context)        \
  X(avcodec_receive_frame)                \
  X(avcodec_receive_packet)               \
  X(avcodec_send_frame)                   \
  X(avcodec_send_packet)                  \
  X(swr_alloc_set_opts2)                  \
  X(swr_convert)                          \
  X(swr_free)                             \
  X(swr_init)

#define LOUDMILL_FORMAT_FUNCTIONS(X) \
  X(av_codec_get_id)                 \
  X(av_find_input_format)            \
  X(av_interleaved_write_frame)      \
  X(av_probe_input_format3)          \
  X(av_read_frame)                   \
  X(av_write_trailer)                \
  X(avformat_alloc_context)          \
  X(avformat_alloc_output_context2)  \
  X(avformat_close_input)            \
  X(avformat_find_stream_info)       \
  X(avformat_flush)                  \
  X(avformat_free_context)           \
  X(avformat_new_stream)             \
  X(avformat_open_input)             \
  X(avformat_query_codec)            \
  X(avformat_write_header)           \
  X(avio_alloc_context)              \
  X(avio_context_free)

namespace loudmill::libav {

struct Functions {
// NOLINTNEXTLINE(bugprone-macro-parentheses): the argument is a name.
#define LOUDMILL_DECLARE(name) decltype(&::name) name;
  LOUDMILL_CODEC_FUNCTIONS(LOUDMILL_DECLARE)
  LOUDMILL_FORMAT_FUNCTIONS(LOUDMILL_DECLARE)
#undef LOUDMILL_DECLARE
};

// What libavformat hands to a callback that writes.
using BytesToWrite = std::conditional_t<LIBAVFORMAT_VERSION_MAJOR >= 61,
                                        const uint8_t*, uint8_t*>;

// FFmpeg 5.1's own decoder of Speex turns stereo into noise, and 9's does not.
inline constexpr bool kNeedsLibspeex = LIBAVCODEC_VERSION_MAJOR < 63;

// Each loads once, from any thread. UNIMPLEMENTED names a library that is not
// installed.
absl::Status LoadCodecs();
absl::Status LoadFormats();  // And the codecs.

// A function is there once its library has been loaded.
const Functions& Av();

// What an encoder takes. No rates means any.
std::vector<uint32_t> SampleRatesOf(const AVCodec& encoder);
std::vector<AVSampleFormat> SampleFormatsOf(const AVCodec& encoder);

// Whatever side data avcodec_parameters_copy() has left behind, such as a
// picture's rotation. False if memory has run out.
bool CopySideData(const AVStream& from, AVStream& to);

}  // namespace loudmill::libav

#endif  // CODEC_LIBAV_LIBRARY_H_
