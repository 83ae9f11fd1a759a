# ER BSAC (ISO/IEC 14496-3, object type 22). Its bands, stereo, TNS and filter
# bank are AAC's, in //codec/spectral.

cc_library(
    name = "layers",
    srcs = [
        "header.cc",
        "layers.cc",
        "models.cc",
    ],
    hdrs = [
        "header.h",
        "layers.h",
        "models.h",
        "range_decoder.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//codec/spectral:ics",
        "//codec/spectral:tns",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "frame",
    srcs = [
        "band_tools.cc",
        "bit_planes.cc",
        "frame.cc",
    ],
    hdrs = [
        "band_tools.h",
        "bit_planes.h",
        "frame.h",
    ],
    deps = [
        ":layers",
        "//audio:bits",
        "//audio:channel_layout",
        "//audio:status",
        "//codec/sbr:extension",
        "//codec/spectral:scaling",
        "//codec/spectral:stereo",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "decoder",
    srcs = ["decoder.cc"],
    hdrs = ["decoder.h"],
    visibility = ["//codec:users"],
    deps = [
        ":frame",
        "//audio:status",
        "//codec:decoder",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
        "//codec/sbr:extension",
        "//codec/spectral:filter_bank",
        "//codec/spectral:output_level",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "bsac_test",
    size = "small",
    srcs = ["bsac_test.cc"],
    deps = [
        ":frame",
        ":layers",
        "//tests/support",
    ],
)
