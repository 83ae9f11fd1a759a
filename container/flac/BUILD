# Writing FLAC files.

package(default_visibility = ["//container:users"])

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
