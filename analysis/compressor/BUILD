# The gains of DRC sets.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "compressor",
    srcs = ["compressor.cc"],
    hdrs = ["compressor.h"],
    deps = [
        "//analysis:figures",
        "//analysis:meter",
        "//analysis/loudness:gating",
        "//analysis/loudness:lufs",
    ],
)

cc_test(
    name = "compressor_test",
    size = "small",
    srcs = ["compressor_test.cc"],
    deps = [
        ":compressor",
        "//audio:block",
        "//tests/support",
    ],
)
