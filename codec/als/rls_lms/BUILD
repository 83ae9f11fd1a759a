# Backward-adaptive prediction.

package(default_visibility = ["//codec/als:__subpackages__"])

cc_library(
    name = "filters",
    srcs = [
        "lms_filter.cc",
        "rls_filter.cc",
    ],
    hdrs = [
        "dialect.h",
        "fixed_point.h",
        "lms_filter.h",
        "rls_filter.h",
    ],
    textual_hdrs = [
        "lms_filter.cc",
        "rls_filter.cc",
    ],
    deps = [
        "//audio:rounding",
        "//codec/als:arithmetic",
        "//third_party:highway",
    ],
)

cc_library(
    name = "predictor",
    srcs = [
        "cascade.cc",
        "parameters.cc",
        "predictor.cc",
    ],
    hdrs = [
        "cascade.h",
        "parameters.h",
        "predictor.h",
    ],
    deps = [
        ":filters",
        "//audio:bits",
        "//audio:status",
        "//codec/als:arithmetic",
        "//codec/als:config",
        "//third_party:abseil",
    ],
)
