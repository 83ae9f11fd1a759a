# Raw ALS files, and what MP4 files keep of an original file.

package(default_visibility = ["//container:users"])

cc_library(
    name = "demuxer",
    srcs = ["demuxer.cc"],
    hdrs = ["demuxer.h"],
    deps = [
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec/als:config",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stored_items",
    srcs = ["stored_items.cc"],
    hdrs = ["stored_items.h"],
    deps = [
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//container/mp4:box",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "als_test",
    size = "small",
    srcs = ["als_test.cc"],
    data = ["//tests/data:files"],
    deps = [
        ":demuxer",
        ":stored_items",
        "//codec/als:config",
        "//container:test_streams",
        "//container/als:muxer",
        "//tests/support",
    ],
)

cc_library(
    name = "muxer",
    srcs = ["muxer.cc"],
    hdrs = ["muxer.h"],
    deps = [
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//codec/als:config",
        "//container:muxer",
        "//third_party:abseil",
    ],
)
