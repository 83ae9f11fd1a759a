# Times in as-run logs: wall clock and timecode.

package(default_visibility = ["//visibility:public"])

cc_library(
    name = "clock_time",
    srcs = ["clock_time.cc"],
    hdrs = ["clock_time.h"],
    deps = ["//audio:status"],
)

cc_library(
    name = "log_times",
    srcs = ["log_times.cc"],
    hdrs = ["log_times.h"],
    deps = [
        ":clock_time",
        "//audio:status",
        "//audio:timeline",
    ],
)

cc_test(
    name = "log_times_test",
    size = "small",
    srcs = ["log_times_test.cc"],
    deps = [
        ":clock_time",
        ":log_times",
        "//tests/support",
    ],
)
