# USAC (ISO/IEC 23003-3): the configuration, the frame and its elements.

package(default_visibility = ["//codec/usac:__subpackages__"])

cc_library(
    name = "config",
    srcs = ["config.cc"],
    hdrs = ["config.h"],
    visibility = ["//codec:config_users"],
    deps = [
        "//audio:bits",
        "//audio:channel_layout",
        "//audio:limits",
        "//audio:status",
        "//codec/sbr:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "tools",
    srcs = ["tools.cc"],
    hdrs = ["tools.h"],
)

cc_library(
    name = "forecast",
    hdrs = ["forecast.h"],
    deps = ["//codec/usac/fd:arithmetic_decoder"],
)

cc_library(
    name = "core",
    srcs = [
        "core_channel.cc",
        "core_channel.h",
        "core_decoder.cc",
    ],
    hdrs = ["core_decoder.h"],
    deps = [
        ":config",
        ":forecast",
        ":tools",
        "//audio:bits",
        "//audio:status",
        "//codec/spectral:filter_bank",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//codec/spectral:tns",
        "//codec/usac/fd:arithmetic_decoder",
        "//codec/usac/fd:noise_filling",
        "//codec/usac/fd:signs",
        "//codec/usac/fd:stereo",
        "//codec/usac/fd:time_warp",
        "//codec/usac/lpd:lpd_decoder",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "channel_element",
    srcs = ["channel_element.cc"],
    hdrs = ["channel_element.h"],
    deps = [
        ":config",
        ":core",
        ":forecast",
        ":sbr_decoder",
        ":tools",
        "//audio:bits",
        "//audio:status",
        "//codec/sbr:qmf",
        "//codec/usac/mps:decoder",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "extensions",
    srcs = [
        "extension_element.cc",
    ],
    hdrs = [
        "extension_element.h",
    ],
    deps = [
        ":config",
        "//audio:bits",
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decoder",
    srcs = [
        "decoder.cc",
        "frame_decoder.cc",
        "frame_decoder.h",
        "scout.cc",
        "scout.h",
        "segment_decoder.cc",
        "segment_decoder.h",
    ],
    hdrs = ["decoder.h"],
    visibility = ["//codec:users"],
    deps = [
        ":channel_element",
        ":config",
        ":extensions",
        ":forecast",
        ":tools",
        "//audio:bits",
        "//audio:block",
        "//audio:limits",
        "//audio:metadata",
        "//audio:notes",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//codec:unpacker",
        "//codec/drc:metadata",
        "//codec/drc:processor",
        "//codec/mpeg4:audio_specific_config",
        "//codec/spectral:output_level",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "usac_test",
    size = "small",
    srcs = ["syntax_test.cc"],
    deps = [
        ":config",
        ":extensions",
        "//audio:bits",
        "//tests/support",
    ],
)

cc_library(
    name = "sbr_decoder",
    srcs = ["sbr_decoder.cc"],
    hdrs = ["sbr_decoder.h"],
    visibility = ["//codec:__subpackages__"],
    deps = [
        ":config",
        ":tools",
        "//audio:bits",
        "//audio:status",
        "//codec/sbr",
        "//codec/sbr:qmf",
    ],
)

cc_library(
    name = "loudness_patch",
    srcs = ["loudness_patch.cc"],
    hdrs = ["loudness_patch.h"],
    visibility = ["//codec:users"],
    deps = [
        ":config",
        "//audio:bits",
        "//audio:status",
        "//codec/mpeg4:audio_specific_config",
    ],
)
