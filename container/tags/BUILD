# Tags, pictures and chapters, from one file to another.

package(default_visibility = ["//container:users"])

cc_library(
    name = "tag",
    srcs = ["tag.cc"],
    hdrs = ["tag.h"],
    deps = [
        "//audio:append",
        "//audio:utf8",
    ],
)

cc_library(
    name = "fields",
    srcs = ["fields.cc"],
    hdrs = ["fields.h"],
    deps = [
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//audio:utf8",
    ],
)

cc_library(
    name = "id3",
    srcs = [
        "id3v2.cc",
        "trailing_tags.cc",
    ],
    hdrs = ["id3.h"],
    deps = [
        ":fields",
        ":tag",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "xiph",
    srcs = ["xiph.cc"],
    hdrs = ["xiph.h"],
    deps = [
        ":fields",
        ":tag",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
    ],
)

cc_library(
    name = "chunks",
    srcs = ["chunks.cc"],
    hdrs = ["chunks.h"],
    deps = [
        ":fields",
        ":id3",
        ":tag",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
    ],
)

cc_library(
    name = "movie",
    srcs = ["movie.cc"],
    hdrs = ["movie.h"],
    deps = [
        ":fields",
        ":tag",
        "//audio:byte_source",
        "//audio:status",
        "//container/mp4:box",
    ],
)

cc_library(
    name = "carry",
    srcs = ["carry.cc"],
    hdrs = ["carry.h"],
    deps = [
        ":asf",
        ":chunks",
        ":fields",
        ":id3",
        ":later_tags",
        ":matroska",
        ":movie",
        ":tag",
        ":xiph",
        "//audio:byte_source",
        "//audio:status",
        "//audio:utf8",
        "//container:muxer",
        "//container/mp4:box",
        "//container/transport:id3",
    ],
)

cc_library(
    name = "asf",
    srcs = ["asf.cc"],
    hdrs = ["asf.h"],
    deps = [
        ":fields",
        ":id3",
        ":tag",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "later_tags",
    srcs = ["later_tags.cc"],
    hdrs = ["later_tags.h"],
    deps = [
        ":fields",
        ":id3",
        ":tag",
        ":xiph",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//container/transport:id3",
    ],
)

cc_library(
    name = "matroska",
    srcs = ["matroska.cc"],
    hdrs = ["matroska.h"],
    deps = [
        ":fields",
        ":tag",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//audio:utf8",
    ],
)
