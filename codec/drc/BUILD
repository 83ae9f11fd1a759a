# MPEG-D DRC (ISO/IEC 23003-4).

package(default_visibility = ["//codec:users"])

cc_library(
    name = "config",
    srcs = [
        "config.cc",
        "config_parser.cc",
        "extensions.h",
        "loudness_info.cc",
    ],
    hdrs = [
        "config.h",
        "config_parser.h",
        "loudness_info.h",
    ],
    visibility = ["//codec:config_users"],
    deps = [
        ":method",
        "//audio:bits",
        "//audio:notes",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "method",
    hdrs = ["method.h"],
    visibility = ["//codec:config_users"],
)

cc_library(
    name = "metadata",
    srcs = ["metadata.cc"],
    hdrs = ["metadata.h"],
    visibility = ["//codec:config_users"],
    deps = [
        ":config",
        "//audio:notes",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "gains",
    srcs = [
        "gain_curve.cc",
        "gain_mapping.cc",
        "gain_payload.cc",
    ],
    hdrs = [
        "gain_curve.h",
        "gain_mapping.h",
        "gain_payload.h",
    ],
    deps = [
        ":config",
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "selection",
    srcs = [
        "selection.cc",
    ],
    hdrs = ["selection.h"],
    deps = [
        ":band_split",
        ":coded_downmix",
        ":metadata",
        "//audio:channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "band_split",
    srcs = ["band_split.cc"],
    hdrs = ["band_split.h"],
    deps = [":config"],
)

cc_library(
    name = "coded_downmix",
    srcs = ["coded_downmix.cc"],
    hdrs = ["coded_downmix.h"],
    deps = [
        ":config",
        "//audio:channel_layout",
        "//codec:downmix",
    ],
)

cc_library(
    name = "processor",
    srcs = ["processor.cc"],
    hdrs = ["processor.h"],
    deps = [
        ":coded_downmix",
        ":metadata",
        ":selection",
        ":set_processor",
        "//audio:block",
        "//audio:notes",
        "//audio:status",
        "//codec/dsp:multiply_add",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "set_processor",
    srcs = ["set_processor.cc"],
    hdrs = ["set_processor.h"],
    deps = [
        ":band_split",
        ":gains",
        ":shape_filter",
        "//audio:block",
        "//audio:status",
        "//codec/dsp:multiply_add",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "shape_filter",
    srcs = ["shape_filter.cc"],
    hdrs = ["shape_filter.h"],
    deps = [":config"],
)

cc_test(
    name = "drc_test",
    size = "small",
    srcs = [
        "syntax_test.cc",
        "test_bits.h",
        "tools_test.cc",
    ],
    deps = [
        ":band_split",
        ":coded_downmix",
        ":config",
        ":gains",
        ":processor",
        ":selection",
        ":shape_filter",
        "//audio:bits",
        "//tests/support",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "writer",
    srcs = ["writer.cc"],
    hdrs = ["writer.h"],
    visibility = ["//codec:users"],
    deps = [
        ":config",
        ":method",
        "//audio:bits",
        "//audio:notes",
    ],
)
