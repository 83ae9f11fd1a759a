# Writing containers through libavformat.

package(default_visibility = ["//container:users"])

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        ":origin",
        ":recipe",
        ":tail_sink",
        "//audio:append",
        "//audio:byte_source",
        "//audio:status",
        "//codec/libav:library",
        "//codec/libav/write:parameters",
        "//container:core_audio_layout",
        "//container:muxer",
        "//container/libav:io",
        "//container/mp4:completion",
        "//container/tags:fields",
        "//container/tags:movie",
        "//container/tags:tag",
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
        "//audio:utf8",
        "//container:muxer",
        "//container/libav:input",
        "//container/libav/write:copy_clock",
        "//container/tags:fields",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "copy_clock",
    srcs = ["copy_clock.cc"],
    hdrs = ["copy_clock.h"],
    deps = [
        "//audio:status",
        "//audio:timeline",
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
        "//codec/libav:library",
        "//container:muxer",
        "//container/mp4:codec_traits",
        "//container/tags:fields",
        "//container/tags:tag",
    ],
)

cc_library(
    name = "contents",
    srcs = ["contents.cc"],
    hdrs = ["contents.h"],
    deps = [
        ":origin",
        "//audio:status",
        "//audio:utf8",
        "//container:muxer",
        "//container/tags:tag",
    ],
)

cc_library(
    name = "tail_sink",
    hdrs = ["tail_sink.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
    ],
)
