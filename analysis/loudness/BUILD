# K-weighting, windows and gates.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "lufs",
    hdrs = ["lufs.h"],
    deps = ["//audio:channel_layout"],
)

cc_library(
    name = "k_weighting",
    srcs = [
        "k_filter.cc",
        "k_weighting.cc",
    ],
    hdrs = [
        "k_filter.h",
        "k_weighting.h",
    ],
    deps = [
        "//audio:block",
        "//third_party:highway",
    ],
)

cc_library(
    name = "window_mean",
    hdrs = ["window_mean.h"],
)

cc_library(
    name = "gating",
    srcs = ["gating.cc"],
    hdrs = ["gating.h"],
    deps = [":lufs"],
)
