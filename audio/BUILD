# The vocabulary that every other room speaks.

package(default_visibility = ["//visibility:public"])

cc_library(
    name = "rounding",
    hdrs = ["rounding.h"],
)

cc_library(
    name = "status",
    srcs = ["status.cc"],
    hdrs = ["status.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "channel_layout",
    srcs = ["channel_layout.cc"],
    hdrs = ["channel_layout.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "block",
    srcs = ["block.cc"],
    hdrs = ["block.h"],
    deps = [
        ":channel_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "bits",
    srcs = ["bit_reader.cc"],
    hdrs = [
        "bit_reader.h",
        "bit_writer.h",
    ],
)

cc_library(
    name = "byte_source",
    srcs = ["byte_source.cc"],
    hdrs = ["byte_source.h"],
    deps = [":status"],
)

cc_library(
    name = "live_feed",
    hdrs = ["live_feed.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "limits",
    srcs = ["limits.cc"],
    hdrs = ["limits.h"],
    deps = [
        ":reason",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "idle_threads",
    hdrs = ["idle_threads.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "frame_tap",
    hdrs = ["frame_tap.h"],
    deps = [
        ":block",
        ":status",
    ],
)

cc_library(
    name = "sliceable_source",
    hdrs = ["sliceable_source.h"],
    deps = [
        ":block",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "notes",
    hdrs = ["notes.h"],
)

cc_test(
    name = "audio_test",
    size = "small",
    srcs = ["audio_test.cc"],
    deps = [
        ":bits",
        ":block",
        ":byte_source",
        ":channel_layout",
        ":limits",
        "//tests/support",
    ],
)

cc_library(
    name = "reuse_buffer",
    hdrs = ["reuse_buffer.h"],
    deps = [":block"],
)

cc_library(
    name = "append",
    hdrs = ["append.h"],
)

cc_library(
    name = "for_each_block",
    hdrs = ["for_each_block.h"],
    deps = [
        ":block",
        ":status",
    ],
)

cc_library(
    name = "utf8",
    srcs = ["utf8.cc"],
    hdrs = ["utf8.h"],
    deps = [
        ":status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "metadata",
    hdrs = ["metadata.h"],
)

cc_library(
    name = "reason",
    srcs = ["reason.cc"],
    hdrs = ["reason.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "timeline",
    srcs = ["timeline.cc"],
    hdrs = ["timeline.h"],
    deps = ["//third_party:abseil"],
)

cc_test(
    name = "timeline_test",
    size = "small",
    srcs = ["timeline_test.cc"],
    deps = [
        ":timeline",
        "//tests/support",
    ],
)

cc_library(
    name = "audio_clock",
    hdrs = ["audio_clock.h"],
    deps = ["//audio:block"],
)

cc_library(
    name = "url",
    srcs = ["url.cc"],
    hdrs = ["url.h"],
    deps = [
        ":status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "version",
    hdrs = ["version.h"],
    deps = ["//third_party:abseil"],
)

cc_library(
    name = "stated_layout",
    srcs = ["stated_layout.cc"],
    hdrs = ["stated_layout.h"],
    deps = [":channel_layout"],
)

cc_library(
    name = "block_copy",
    hdrs = ["block_copy.h"],
    deps = [
        ":block",
        ":metadata",
        ":reuse_buffer",
    ],
)

cc_library(
    name = "cue",
    hdrs = ["cue.h"],
)

cc_library(
    name = "pipeline",
    srcs = ["pipeline.cc"],
    hdrs = ["pipeline.h"],
    deps = [":idle_threads"],
)

cc_test(
    name = "pipeline_test",
    size = "small",
    srcs = ["pipeline_test.cc"],
    deps = [
        ":pipeline",
        "//tests/support",
        "//tests/support:test_threads",
    ],
)

cc_library(
    name = "quads",
    hdrs = ["quads-inl.h"],
    deps = ["//third_party:highway"],
)
