# What the operator sees: the log and the metrics.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    visibility = ["//service:users"],
    deps = [
        ":utf8",
        "//third_party:abseil",
        "//third_party:spdlog",
    ],
)

cc_library(
    name = "metrics",
    srcs = ["metrics.cc"],
    hdrs = ["metrics.h"],
    deps = [
        "//third_party:abseil",
        "//third_party/prometheus",
    ],
)

cc_library(
    name = "status_pages",
    srcs = ["status_pages.cc"],
    hdrs = ["status_pages.h"],
    deps = [
        "//third_party:abseil",
        "//third_party/civetweb",
    ],
)

cc_library(
    name = "utf8",
    srcs = ["utf8.cc"],
    hdrs = ["utf8.h"],
    visibility = ["//service:users"],
    deps = ["//third_party:abseil"],
)

cc_test(
    name = "report_test",
    size = "small",
    srcs = ["report_test.cc"],
    deps = [
        ":log",
        ":utf8",
        "//tests/support",
    ],
)
