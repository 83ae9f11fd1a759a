# HLS playlists and DASH manifests, and the segments that they name.

package(default_visibility = ["//visibility:public"])

cc_library(
    name = "hls",
    srcs = [
        "hls.cc",
        "hls_cues.cc",
        "hls_cues.h",
        "hls_tag.h",
    ],
    hdrs = ["hls.h"],
    deps = [
        ":presentation",
        "//audio:cue",
        "//audio:status",
        "//audio:timeline",
        "//audio:url",
    ],
)

cc_library(
    name = "dash",
    srcs = [
        "dash.cc",
        "dash_cues.cc",
        "dash_segments.cc",
    ],
    hdrs = [
        "dash.h",
        "dash_cues.h",
        "dash_segments.h",
        "mpd_xml.h",
    ],
    deps = [
        ":presentation",
        "//audio:bits",
        "//audio:cue",
        "//audio:status",
        "//container/mp4:box",
        "//container/ts:scte35",
        "//third_party/pugixml",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "demuxer.cc",
        "rendition_reader.cc",
        "rendition_reader.h",
        "run.cc",
        "run.h",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":dash",
        ":hls",
        ":presentation",
        ":segment_queue",
        "//audio:append",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//audio:url",
        "//audio:utf8",
        "//container:demuxer",
        "//container:open_demuxer",
        "//container/mp4:box",
        "//container/mp4:demuxer",
        "//container/tags:later_tags",
        "//container/transport:id3",
    ],
)

cc_library(
    name = "presentation",
    srcs = ["presentation.cc"],
    hdrs = ["presentation.h"],
    deps = [
        "//audio:cue",
        "//audio:reason",
        "//audio:status",
        "//audio:timeline",
        "//audio:url",
        "//container/ts:scte35",
    ],
)

cc_library(
    name = "segment_queue",
    srcs = ["segment_queue.cc"],
    hdrs = ["segment_queue.h"],
    deps = [
        ":presentation",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//audio:url",
    ],
)

cc_test(
    name = "playlist_test",
    size = "small",
    srcs = ["playlist_test.cc"],
    deps = [
        ":dash",
        ":demuxer",
        ":hls",
        "//tests/support",
    ],
)
