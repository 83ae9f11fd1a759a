# Transforms and windows that codecs share.

package(default_visibility = ["//codec:users"])

cc_library(
    name = "shared_table",
    hdrs = ["shared_table.h"],
)

cc_library(
    name = "vectors",
    hdrs = ["vectors-inl.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "fft",
    srcs = ["fft.cc"],
    hdrs = ["fft.h"],
    deps = [
        ":shared_table",
        ":vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "mdct",
    srcs = ["mdct.cc"],
    hdrs = ["mdct.h"],
    deps = [
        ":fft",
        ":shared_table",
        ":vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "window",
    srcs = ["window.cc"],
    hdrs = ["window.h"],
    deps = [
        ":shared_table",
        "//third_party:highway",
    ],
)

cc_library(
    name = "test_signals",
    testonly = True,
    hdrs = ["test_signals.h"],
    deps = ["//tests/support"],
)

cc_test(
    name = "dsp_test",
    size = "small",
    srcs = ["dsp_test.cc"],
    deps = [
        ":fft",
        ":mdct",
        ":test_signals",
        ":transpose",
        ":window",
        "//tests/support",
    ],
)

cc_library(
    name = "transpose",
    srcs = ["transpose.cc"],
    hdrs = ["transpose.h"],
    deps = [
        ":vectors",
        "//third_party:highway",
    ],
)

cc_library(
    name = "all_pole_filter",
    srcs = ["all_pole_filter.cc"],
    hdrs = ["all_pole_filter.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "multiply_add",
    srcs = ["multiply_add.cc"],
    hdrs = ["multiply_add.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "line_spectrum",
    hdrs = ["line_spectrum.h"],
)
