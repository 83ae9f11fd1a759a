# The USAC encoder: the frequency-domain core, and SBR.

package(default_visibility = ["//visibility:private"])

cc_library(
    name = "encoder",
    srcs = [
        "encoder.cc",
        "playout.cc",
        "stream_plan.cc",
        "stream_plan.h",
    ],
    hdrs = [
        "encoder.h",
        "playout.h",
    ],
    visibility = ["//codec:users"],
    deps = [
        ":element_encoder",
        "//audio:bits",
        "//audio:block",
        "//audio:frame_tap",
        "//audio:status",
        "//codec:encoder",
        "//codec/sbr",
        "//codec/usac:config",
        "//codec/usac:core",
    ],
)

cc_library(
    name = "element_encoder",
    srcs = [
        "arithmetic_encoder.cc",
        "block_switching.cc",
        "element_encoder.cc",
        "kernels.cc",
        "masking.cc",
        "quantiser.cc",
        "rate_control.cc",
        "sbr_encoder.cc",
        "sbr_syntax.cc",
        "stereo.cc",
        "tns.cc",
        "transform.cc",
    ],
    hdrs = [
        "arithmetic_encoder.h",
        "block_switching.h",
        "element_encoder.h",
        "frame.h",
        "kernels.h",
        "masking.h",
        "quantiser.h",
        "rate_control.h",
        "sbr_encoder.h",
        "sbr_syntax.h",
        "stereo.h",
        "tns.h",
        "transform.h",
        "tuning.h",
    ],
    deps = [
        "//audio:bits",
        "//codec/dsp:mdct",
        "//codec/dsp:window",
        "//codec/sbr",
        "//codec/sbr:qmf",
        "//codec/spectral:ics",
        "//codec/spectral:scaling",
        "//codec/spectral:tns",
        "//codec/usac/fd:arithmetic_decoder",
        "//third_party:highway",
    ],
)

cc_test(
    name = "encoder_test",
    size = "small",
    srcs = ["encoder_test.cc"],
    deps = [
        ":encoder",
        "//audio:for_each_block",
        "//codec:open_decoder",
        "//tests/support",
    ],
)
