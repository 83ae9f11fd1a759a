# MP4, MOV, M4A and CMAF: boxes, and the tracks that they describe.

package(default_visibility = ["//container:users"])

cc_library(
    name = "box",
    srcs = [
        "box.cc",
        "box_io.cc",
    ],
    hdrs = [
        "box.h",
        "box_io.h",
    ],
    deps = [
        "//audio:bits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "loudness",
    srcs = [
        "loudness_box.cc",
        "loudness_values.cc",
    ],
    hdrs = [
        "loudness_box.h",
        "loudness_values.h",
    ],
    deps = [
        ":box",
        "//audio:notes",
        "//audio:status",
        "//third_party:abseil",
    ],
)

# The standard's structural boxes, and what they say of a movie.
cc_library(
    name = "movie",
    srcs = [
        "file_boxes.cc",
        "fragment.cc",
        "fragment_walker.cc",
        "movie.cc",
        "roll_groups.cc",
        "sample_entry.cc",
        "stream_descriptor.cc",
    ],
    hdrs = [
        "file_boxes.h",
        "fragment.h",
        "fragment_boxes.h",
        "fragment_walker.h",
        "movie.h",
        "movie_boxes.h",
        "roll_groups.h",
        "sample_entry.h",
        "sample_table_boxes.h",
        "stream_descriptor.h",
    ],
    visibility = ["//visibility:private"],
    deps = [
        ":box",
        ":loudness",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//codec:packet",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "codec_traits.cc",
        "codec_traits.h",
        "demuxer.cc",
        "edits.cc",
        "edits.h",
        "entry_point.cc",
        "entry_point.h",
        "sample_cursor.cc",
        "sample_cursor.h",
        "track_reader.cc",
        "track_reader.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":box",
        ":movie",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "mp4_test",
    size = "small",
    srcs = glob(["*_test.cc"]) + [
        "test_movie.cc",
        "test_movie.h",
    ],
    deps = [
        ":box",
        ":demuxer",
        ":loudness",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//container:demuxer",
        "//tests/support",
    ],
)
