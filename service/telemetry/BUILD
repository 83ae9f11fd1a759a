# What the operator sees: the log and the metrics.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    visibility = ["//service:users"],
    deps = [
        "//audio:utf8",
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

cc_test(
    name = "telemetry_test",
    size = "small",
    srcs = ["telemetry_test.cc"],
    deps = [
        "//audio:utf8",
        "//service/telemetry:log",
        "//tests/support",
    ],
)

cc_library(
    name = "webhooks",
    srcs = ["webhooks.cc"],
    hdrs = ["webhooks.h"],
    deps = [
        ":log",
        "//audio:status",
        "//proto:webhook",
        "//service/http:json",
        "//service/runtime:threads",
        "//storage:descriptor",
        "//storage:encoding",
        "//storage:unique_id",
        "//storage/remote:allow_list",
        "//storage/remote:http",
        "//third_party/openssl",
    ],
)
