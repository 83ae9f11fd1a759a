# Sample peak and true peak.

package(default_visibility = ["//analysis:users"])

cc_library(
    name = "decibels",
    hdrs = ["decibels.h"],
)

cc_library(
    name = "sample_peak",
    srcs = ["sample_peak.cc"],
    hdrs = ["sample_peak.h"],
    deps = ["//third_party:highway"],
)

cc_library(
    name = "true_peak",
    srcs = [
        "interpolator.cc",
        "true_peak.cc",
    ],
    hdrs = [
        "interpolator.h",
        "true_peak.h",
    ],
    deps = ["//third_party:highway"],
)
