# Text, JSON and files out, whatever the command.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "terminal",
    srcs = [
        "layout.cc",
        "progress.cc",
        "terminal.cc",
    ],
    hdrs = [
        "layout.h",
        "progress.h",
        "terminal.h",
    ],
    deps = [
        "//report:text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "json",
    srcs = ["json.cc"],
    hdrs = ["json.h"],
    deps = [
        ":terminal",
        "//audio:reason",
        "//audio:url",
        "//report:text",
        "//third_party:abseil",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "output_target",
    srcs = ["output_target.cc"],
    hdrs = ["output_target.h"],
    deps = [
        "//audio:status",
        "//audio:url",
        "//storage:descriptor",
        "//storage:output_file",
        "//storage:spool",
        "//storage/remote:remote_storage",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "output_test",
    size = "small",
    srcs = ["output_test.cc"],
    deps = [
        ":json",
        ":terminal",
        "//report:text",
        "//tests/support",
    ],
)
