# What the operator sees: the log and the metrics.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    visibility = ["//service:users"],
    deps = [
        "//third_party:abseil",
        "//third_party:spdlog",
    ],
)

cc_test(
    name = "report_test",
    size = "small",
    srcs = ["report_test.cc"],
    deps = [
        ":log",
        "//tests/support",
    ],
)
