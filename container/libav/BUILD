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
        "config_changes.cc",
        "config_changes.h",
        "demuxer.cc",
        "file_facts.cc",
        "file_facts.h",
        "stream_reader.cc",
        "stream_reader.h",
        "stream_track.cc",
        "stream_track.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":formats",
        ":input",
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
        "//third_party:abseil",
    ],
)
