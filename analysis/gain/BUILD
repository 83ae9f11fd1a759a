# Stages that change the level: constant gain, limiter and dither.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "peak_envelope",
    srcs = ["peak_envelope.cc"],
    hdrs = ["peak_envelope.h"],
    textual_hdrs = ["peak_envelope.cc"],
    deps = [
        "//analysis/peak:true_peak",
        "//third_party:highway",
    ],
)

cc_test(
    name = "gain_test",
    size = "small",
    srcs = ["gain_test.cc"],
    deps = [
        ":amplifier",
        ":limiter",
        ":quantizer",
        "//analysis:meter",
        "//tests/support",
    ],
)

cc_library(
    name = "amplifier",
    srcs = ["amplifier.cc"],
    hdrs = ["amplifier.h"],
    deps = [
        "//analysis/peak:decibels",
        "//audio:block",
        "//audio:reuse_buffer",
        "//audio:status",
    ],
)

cc_library(
    name = "limiter",
    srcs = ["limiter.cc"],
    hdrs = ["limiter.h"],
    deps = [
        ":peak_envelope",
        "//analysis/peak:decibels",
        "//audio:block",
        "//audio:metadata",
        "//audio:reuse_buffer",
        "//audio:status",
    ],
)

cc_library(
    name = "quantizer",
    srcs = [
        "dither.cc",
        "quantizer.cc",
    ],
    hdrs = [
        "dither.h",
        "quantizer.h",
    ],
    deps = [
        "//audio:block",
        "//audio:reuse_buffer",
        "//audio:rounding",
        "//audio:status",
        "//third_party:highway",
    ],
)

cc_library(
    name = "leveller",
    srcs = ["leveller.cc"],
    hdrs = ["leveller.h"],
    deps = [
        ":limiter",
        "//analysis:measurement",
        "//analysis/loudness:lufs",
        "//analysis/peak:decibels",
        "//audio:block",
        "//audio:reuse_buffer",
        "//audio:status",
    ],
)

cc_library(
    name = "receiver",
    srcs = ["receiver.cc"],
    hdrs = ["receiver.h"],
    deps = [
        "//analysis/peak:decibels",
        "//audio:block",
        "//audio:metadata",
        "//audio:reuse_buffer",
        "//audio:status",
    ],
)
