# Which thread runs what, and when.

package(default_visibility = ["//service:__subpackages__"])

cc_library(
    name = "cpu_quota",
    srcs = ["cpu_quota.cc"],
    hdrs = ["cpu_quota.h"],
    visibility = ["//service:users"],
    deps = [
        "//service/io:descriptor",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "routine",
    srcs = ["routine.cc"],
    hdrs = ["routine.h"],
)

cc_library(
    name = "scheduler",
    srcs = ["scheduler.cc"],
    hdrs = ["scheduler.h"],
    deps = [
        "//audio:idle_threads",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "scheduler_test",
    size = "small",
    srcs = ["scheduler_test.cc"],
    deps = [
        ":cpu_quota",
        ":scheduler",
        "//service/testing:folder",
        "//service/testing:waiting",
        "//tests/support",
    ],
)
