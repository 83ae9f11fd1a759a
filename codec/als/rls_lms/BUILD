# Backward-adaptive prediction.

package(default_visibility = ["//codec/als:__subpackages__"])

cc_library(
    name = "parameters",
    srcs = ["parameters.cc"],
    hdrs = ["parameters.h"],
    deps = [
        "//audio:bits",
        "//audio:status",
    ],
)

cc_library(
    name = "filters",
    srcs = [
        "lms_filter.cc",
        "rls_filter.cc",
    ],
    hdrs = [
        "fixed_point.h",
        "lms_filter.h",
        "rls_filter.h",
    ],
    deps = [
        ":parameters",
        "//audio:rounding",
        "//codec:bit_scan_target",
        "//codec/als:arithmetic",
        "//third_party:highway",
    ],
)

cc_library(
    name = "predictor",
    srcs = ["predictor.cc"],
    hdrs = ["predictor.h"],
    deps = [
        ":filters",
        ":parameters",
        "//audio:status",
        "//codec/als:arithmetic",
        "//codec/als:config",
    ],
)
