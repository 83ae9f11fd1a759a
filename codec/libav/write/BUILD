# Encoding and resampling through FFmpeg's libraries.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "packet_encoder",
    srcs = [
        "als_encoder.cc",
        "codec_encoder.cc",
    ],
    hdrs = ["packet_encoder.h"],
    deps = [
        "//audio:block",
        "//audio:status",
        "//codec/als/encoder",
        "//codec/libav:library",
        "//codec/pcm:interleaver",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "resampler",
    srcs = ["resampler.cc"],
    hdrs = ["resampler.h"],
    deps = [
        "//audio:block",
        "//audio:reuse_buffer",
        "//audio:status",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)
