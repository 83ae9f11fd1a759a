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
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "completion",
    srcs = ["completion.cc"],
    hdrs = ["completion.h"],
    deps = [
        ":box",
        ":movie",
        ":splice",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "loudness",
    srcs = [
        "loudness_box.cc",
    ],
    hdrs = [
        "loudness_box.h",
    ],
    deps = [
        ":box",
        "//audio:notes",
        "//audio:status",
        "//codec/drc:method",
        "//third_party:abseil",
    ],
)

# The channel, downmix and DRC boxes of a sample entry.
cc_library(
    name = "entry_boxes",
    srcs = [
        "channel_layout_box.cc",
        "downmix_box.cc",
        "drc_coefficients_box.cc",
        "drc_instructions_box.cc",
    ],
    hdrs = [
        "channel_layout_box.h",
        "downmix_box.h",
        "drc_coefficients_box.h",
        "drc_instructions_box.h",
    ],
    deps = [
        ":box",
        "//audio:channel_layout",
        "//audio:stated_layout",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "draft_boxes",
    srcs = ["draft_boxes.cc"],
    hdrs = ["draft_boxes.h"],
    deps = [
        ":box",
        ":entry_boxes",
        ":loudness",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "drc_config_boxes",
    srcs = ["drc_config_boxes.cc"],
    hdrs = ["drc_config_boxes.h"],
    deps = [
        ":box",
        ":draft_boxes",
        ":entry_boxes",
        "//audio:status",
        "//codec/drc:config",
        "//third_party:abseil",
    ],
)

# The standard's structural boxes, and what they say of a movie.
cc_library(
    name = "movie",
    srcs = [
        "fragment.cc",
        "fragment_walker.cc",
        "movie.cc",
        "roll_groups.cc",
        "sample_entry.cc",
        "timecode_track.cc",
    ],
    hdrs = [
        "fragment.h",
        "fragment_boxes.h",
        "fragment_walker.h",
        "index_boxes.h",
        "movie.h",
        "movie_boxes.h",
        "roll_groups.h",
        "sample_entry.h",
        "sample_table_boxes.h",
        "timecode_track.h",
    ],
    deps = [
        ":box",
        ":draft_boxes",
        ":entry_boxes",
        ":loudness",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:status",
        "//audio:timeline",
        "//codec:assumed_layout",
        "//codec:packet",
        "//container:core_audio_layout",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "codec_traits",
    srcs = ["codec_traits.cc"],
    hdrs = ["codec_traits.h"],
    deps = [
        ":box",
        "//audio:bits",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "demuxer.cc",
        "edits.cc",
        "edits.h",
        "entry_point.cc",
        "entry_point.h",
        "joined_tracks.cc",
        "joined_tracks.h",
        "track_reader.cc",
        "track_reader.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":codec_traits",
        ":movie",
        ":sample_cursor",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//codec:packet",
        "//codec/mpeg4:audio_specific_config",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "stored_boxes",
    srcs = ["stored_boxes.cc"],
    hdrs = ["stored_boxes.h"],
    deps = [
        ":box",
        ":loudness",
        ":movie",
        "//audio:byte_source",
        "//audio:status",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "splice",
    srcs = ["splice.cc"],
    hdrs = ["splice.h"],
    deps = [
        ":box",
        "//audio:bits",
        "//audio:status",
        "//container/rewrite:replaced_bytes",
    ],
)

cc_library(
    name = "rewriter",
    srcs = [
        "relocator.cc",
        "relocator.h",
        "rewriter.cc",
    ],
    hdrs = [
        "rewriter.h",
    ],
    deps = [
        ":box",
        ":gain_track",
        ":movie",
        ":splice",
        "//audio:byte_source",
        "//audio:status",
        "//container/rewrite:copy_bytes",
        "//container/rewrite:replaced_bytes",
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
        ":draft_boxes",
        ":drc_config_boxes",
        ":entry_boxes",
        ":loudness",
        ":movie",
        ":rewriter",
        ":stored_boxes",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//container:demuxer",
        "//tests/support",
    ],
)

cc_library(
    name = "cmaf_muxer",
    srcs = ["cmaf_muxer.cc"],
    hdrs = ["cmaf_muxer.h"],
    visibility = ["//container:users"],
    deps = [
        ":box",
        ":movie",
        ":track_writer",
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
    ],
)

cc_library(
    name = "track_writer",
    srcs = ["track_writer.cc"],
    hdrs = ["track_writer.h"],
    deps = [
        ":box",
        ":movie",
        "//audio:bits",
        "//audio:status",
    ],
)

cc_library(
    name = "gain_track",
    srcs = ["gain_track.cc"],
    hdrs = ["gain_track.h"],
    visibility = ["//container:users"],
    deps = [
        ":box",
        ":entry_boxes",
        ":loudness",
        ":movie",
        ":sample_cursor",
        ":splice",
        ":track_writer",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec/drc:config",
    ],
)

cc_library(
    name = "sample_cursor",
    srcs = ["sample_cursor.cc"],
    hdrs = ["sample_cursor.h"],
    deps = [
        ":movie",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec:packet",
        "//container:demuxer",
    ],
)
