# Writing containers through libavformat.

package(default_visibility = ["//container:users"])

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        ":origin",
        "//audio:byte_source",
        "//audio:status",
        "//codec/libav:library",
        "//container/libav:io",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "origin",
    srcs = ["origin.cc"],
    hdrs = ["origin.h"],
    deps = [
        ":timeline",
        "//audio:byte_source",
        "//audio:status",
        "//container/libav:input",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "timeline",
    srcs = ["timeline.cc"],
    hdrs = ["timeline.h"],
    deps = [
        "//audio:status",
        "//codec/libav:library",
        "//container/libav:input",
        "//third_party:abseil",
    ],
)
