# The tools that AAC, BSAC and USAC share, from a frame's spectrum to its
# samples (ISO/IEC 14496-3, subpart 4).

package(default_visibility = ["//codec:__subpackages__"])

cc_library(
    name = "ics",
    srcs = [
        "bands.cc",
        "ics.cc",
    ],
    hdrs = [
        "bands.h",
        "ics.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
    ],
)

cc_library(
    name = "scaling",
    srcs = [
        "scale_factor_code.cc",
        "scaling.cc",
    ],
    hdrs = [
        "scale_factor_code.h",
        "scaling.h",
    ],
    deps = [
        ":ics",
        "//audio:bits",
        "//third_party:highway",
    ],
)

cc_library(
    name = "stereo",
    srcs = ["stereo.cc"],
    hdrs = ["stereo.h"],
    deps = [
        ":ics",
        "//third_party:highway",
    ],
)

cc_library(
    name = "tns",
    srcs = ["tns.cc"],
    hdrs = ["tns.h"],
    deps = [
        ":ics",
        "//audio:bits",
        "//codec/dsp:all_pole_filter",
    ],
)

cc_library(
    name = "filter_bank",
    srcs = ["filter_bank.cc"],
    hdrs = ["filter_bank.h"],
    deps = [
        ":ics",
        "//codec/dsp:mdct",
        "//codec/dsp:window",
    ],
)

cc_library(
    name = "output_level",
    srcs = ["output_level.cc"],
    hdrs = ["output_level.h"],
    deps = ["//third_party:highway"],
)
