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
        "k_weighting.cc",
    ],
    hdrs = [
        "k_weighting.h",
    ],
    deps = [
        "//audio:block",
        "//audio:quads",
        "//third_party:highway",
    ],
)

cc_library(
    name = "gating",
    srcs = ["gating.cc"],
    hdrs = ["gating.h"],
    deps = [":lufs"],
)
