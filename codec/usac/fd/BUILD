# The tools of USAC's frequency-domain core that AAC does not have.

package(default_visibility = ["//codec:__subpackages__"])

cc_library(
    name = "signs",
    srcs = ["signs.cc"],
    hdrs = ["signs.h"],
    deps = [
        "//audio:bits",
        "//third_party:highway",
    ],
)

cc_library(
    name = "arithmetic_decoder",
    srcs = [
        "arithmetic_decoder.cc",
        "arithmetic_tables.cc",
        "context_models.cc",
    ],
    hdrs = [
        "arithmetic_decoder.h",
        "arithmetic_tables.h",
        "context_models.h",
    ],
    deps = [
        ":signs",
        "//audio:bits",
        "//codec:bit_scan_target",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//third_party:abseil",
        "//third_party:highway",
    ],
)

cc_library(
    name = "noise_filling",
    srcs = ["noise_filling.cc"],
    hdrs = ["noise_filling.h"],
    deps = [
        ":signs",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//third_party:highway",
    ],
)

cc_library(
    name = "stereo",
    srcs = [
        "joint_stereo.cc",
        "prediction.cc",
    ],
    hdrs = [
        "joint_stereo.h",
        "prediction.h",
    ],
    deps = [
        "//audio:bits",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//codec/spectral:stereo",
        "//third_party:highway",
    ],
)

cc_library(
    name = "time_warp",
    srcs = ["time_warp.cc"],
    hdrs = ["time_warp.h"],
    deps = [
        "//audio:bits",
        "//codec/dsp:shared_table",
        "//codec/dsp:window",
        "//codec/spectral:filter_bank",
        "//codec/spectral:ics",
    ],
)

cc_library(
    name = "test_encoder",
    testonly = True,
    hdrs = ["test_encoder.h"],
    deps = [
        ":arithmetic_decoder",
        "//audio:bits",
    ],
)

cc_test(
    name = "fd_test",
    size = "small",
    srcs = [
        "entropy_test.cc",
        "synthesis_test.cc",
    ],
    deps = [
        ":arithmetic_decoder",
        ":noise_filling",
        ":stereo",
        ":test_encoder",
        ":time_warp",
        "//audio:bits",
        "//codec/dsp:all_pole_filter",
        "//codec/dsp:test_signals",
        "//codec/dsp:window",
        "//codec/spectral:filter_bank",
        "//codec/spectral:scaling",
        "//codec/spectral:tns",
        "//tests/support",
    ],
)
