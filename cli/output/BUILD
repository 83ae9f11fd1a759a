# Text, JSON and files out, whatever the command.

package(default_visibility = ["//cli:__subpackages__"])

cc_library(
    name = "text",
    srcs = [
        "text.cc",
        "units.cc",
    ],
    hdrs = [
        "text.h",
        "units.h",
    ],
    deps = [
        "//service/report:utf8",
        "//third_party:abseil",
    ],
)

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
        ":text",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "json",
    srcs = ["json.cc"],
    hdrs = ["json.h"],
    deps = [
        ":text",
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
        "//service/io:descriptor",
        "//service/io:output_file",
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
        ":text",
        "//tests/support",
    ],
)

cc_library(
    name = "audio_text",
    srcs = ["audio_text.cc"],
    hdrs = ["audio_text.h"],
    deps = [
        ":text",
        "//proto:audio",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "findings",
    srcs = ["findings.cc"],
    hdrs = ["findings.h"],
    deps = [
        ":text",
        "//proto:compliance",
        "//third_party:abseil",
    ],
)
