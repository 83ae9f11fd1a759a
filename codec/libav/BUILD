# The codecs that FFmpeg's libraries provide.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "library",
    srcs = [
        "channels.cc",
        "library.cc",
        "log.cc",
    ],
    hdrs = [
        "channels.h",
        "codec_kinds.h",
        "handles.h",
        "library.h",
        "log.h",
    ],
    visibility = ["//codec:config_users"],
    deps = [
        "//audio:channel_layout",
        "//audio:status",
        "//third_party:abseil",
        "//third_party/ffmpeg",
    ],
)

cc_library(
    name = "decoder",
    srcs = [
        "codec_decoder.cc",
        "codec_decoder.h",
        "decoder.cc",
        "frame_converter.cc",
        "frame_converter.h",
        "own_frames.cc",
        "own_frames.h",
    ],
    hdrs = [
        "decoder.h",
    ],
    deps = [
        ":library",
        "//audio:block",
        "//audio:limits",
        "//audio:metadata",
        "//audio:status",
        "//codec:assumed_layout",
        "//codec:decoder",
        "//codec:packet",
        "//codec:unpacker",
        "//codec/ac3:dynamic_range",
        "//codec/ac3:frame",
        "//codec/ac3:syncframe",
        "//codec/flac:frame",
        "//codec/mpeg4:describe",
        "//codec/pcm:deinterleave",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "named_config",
    srcs = ["named_config.cc"],
    hdrs = ["named_config.h"],
    visibility = ["//codec:config_users"],
    deps = [
        ":library",
        "//audio:status",
        "//codec:packet",
    ],
)
