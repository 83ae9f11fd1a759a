# The containers that FFmpeg's libraries provide.

package(default_visibility = ["//container:users"])

cc_library(
    name = "io",
    srcs = ["io.cc"],
    hdrs = ["io.h"],
    deps = [
        "//audio:byte_source",
        "//audio:limits",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "formats",
    srcs = ["formats.cc"],
    hdrs = ["formats.h"],
    deps = [
        "//audio:byte_source",
        "//audio:reason",
        "//audio:status",
        "//codec:mpeg_audio_frame",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "input",
    srcs = ["input.cc"],
    hdrs = ["input.h"],
    deps = [
        ":formats",
        ":io",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec/libav:library",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "backlog.cc",
        "backlog.h",
        "config_changes.cc",
        "config_changes.h",
        "demuxer.cc",
        "file_facts.cc",
        "file_facts.h",
        "stated_length.cc",
        "stated_length.h",
        "stream_reader.cc",
        "stream_reader.h",
        "stream_track.cc",
        "stream_track.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":formats",
        ":frame_sieve",
        ":input",
        ":mxf_labels",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:notes",
        "//audio:reason",
        "//audio:status",
        "//codec:assumed_layout",
        "//codec:packet",
        "//codec/libav:library",
        "//container:core_audio_layout",
        "//container:demuxer",
        "//container/transport:unit_reader",
        "//container/wav:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "frame_sieve",
    srcs = ["frame_sieve.cc"],
    hdrs = ["frame_sieve.h"],
    deps = [
        "//codec:mpeg_audio_frame",
        "//codec/ac3:syncframe",
        "//container/transport:id3",
    ],
)

cc_library(
    name = "mxf_labels",
    srcs = ["mxf_labels.cc"],
    hdrs = ["mxf_labels.h"],
    deps = [
        "//audio:bits",
        "//audio:byte_source",
        "//audio:channel_layout",
        "//audio:limits",
        "//audio:stated_layout",
        "//audio:status",
    ],
)
