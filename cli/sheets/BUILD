# Logs of segments, as spreadsheets and traffic systems save them.

package(default_visibility = [
    "//cli:__subpackages__",
    "//tests:__subpackages__",
])

cc_library(
    name = "sheets",
    srcs = [
        "csv.cc",
        "segment_list.cc",
        "time_cell.cc",
    ],
    hdrs = [
        "csv.h",
        "segment_list.h",
        "time_cell.h",
    ],
    deps = [
        "//audio:status",
        "//audio:utf8",
        "//media/log:clock_time",
        "//media/log:log_times",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "sheets_test",
    size = "small",
    srcs = ["sheets_test.cc"],
    deps = [
        ":sheets",
        "//report:text",
        "//tests/support",
    ],
)
