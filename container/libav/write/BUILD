# Writing containers through libavformat.

package(default_visibility = ["//container:users"])

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        ":origin",
        ":recipe",
        "//audio:append",
        "//audio:byte_source",
        "//audio:status",
        "//codec/libav:library",
        "//codec/libav/write:parameters",
        "//container:muxer",
        "//container/libav:io",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "origin",
    srcs = ["origin.cc"],
    hdrs = ["origin.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
        "//container/libav:input",
        "//container/libav/write:copy_clock",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "copy_clock",
    srcs = ["copy_clock.cc"],
    hdrs = ["copy_clock.h"],
    deps = [
        "//audio:status",
        "//codec/libav:library",
        "//container/libav:input",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "recipe",
    srcs = ["recipe.cc"],
    hdrs = ["recipe.h"],
    deps = [
        ":origin",
        "//container:muxer",
    ],
)
