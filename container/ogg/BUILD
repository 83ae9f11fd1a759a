# Writing Ogg files, and following chains of them.

package(default_visibility = ["//container:users"])

cc_library(
    name = "chain",
    srcs = ["chain.cc"],
    hdrs = ["chain.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
        "//container/tags:fields",
        "//container/tags:tag",
        "//container/tags:xiph",
    ],
)
