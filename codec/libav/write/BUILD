# Encoding and resampling through FFmpeg's libraries.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "encoder",
    srcs = ["encoder.cc"],
    hdrs = ["encoder.h"],
    deps = [
        ":ac3_settings",
        ":parameters",
        "//audio:block",
        "//audio:status",
        "//codec:encoder",
        "//codec/libav:library",
        "//codec/pcm:interleaver",
    ],
)

cc_library(
    name = "parameters",
    srcs = ["parameters.cc"],
    hdrs = ["parameters.h"],
    visibility = ["//codec:config_users"],
    deps = [
        "//audio:channel_layout",
        "//audio:status",
        "//codec:coded_stream",
        "//codec/libav:library",
        "//codec/mpeg4:audio_specific_config",
    ],
)

cc_library(
    name = "resampler",
    srcs = ["resampler.cc"],
    hdrs = ["resampler.h"],
    deps = [
        "//audio:block",
        "//audio:metadata",
        "//audio:reuse_buffer",
        "//audio:status",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "ac3_settings",
    srcs = ["ac3_settings.cc"],
    hdrs = ["ac3_settings.h"],
    deps = [
        "//codec:encoder",
        "//codec/ac3:syncframe",
        "//codec/libav:library",
    ],
)

cc_library(
    name = "aac_surround",
    srcs = ["aac_surround.cc"],
    hdrs = ["aac_surround.h"],
    deps = [
        ":encoder",
        "//audio:bits",
        "//audio:block",
        "//audio:status",
        "//codec:encoder",
        "//codec/mpeg4:audio_specific_config",
    ],
)
