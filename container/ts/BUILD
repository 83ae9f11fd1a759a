# MPEG-2 transport streams as they are broadcast: services, audio, cues, time.

package(default_visibility = ["//container:users"])

cc_library(
    name = "section",
    srcs = ["section.cc"],
    hdrs = ["section.h"],
    deps = ["//audio:bits"],
)

cc_library(
    name = "scte35",
    srcs = ["scte35.cc"],
    hdrs = ["scte35.h"],
    deps = [
        ":section",
        "//audio:bits",
        "//audio:cue",
    ],
)

cc_library(
    name = "packet",
    srcs = ["packet.cc"],
    hdrs = ["packet.h"],
    deps = [
        ":section",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
    ],
)

cc_library(
    name = "tables",
    srcs = ["tables.cc"],
    hdrs = ["tables.h"],
    deps = [
        ":section",
        "//audio:bits",
        "//audio:timeline",
        "//audio:utf8",
        "//container:demuxer",
    ],
)

cc_library(
    name = "frames",
    srcs = ["frames.cc"],
    hdrs = ["frames.h"],
    deps = [
        ":tables",
        "//audio:bits",
        "//audio:notes",
        "//audio:status",
        "//codec:mpeg_audio_frame",
        "//codec:packet",
        "//codec/ac3:syncframe",
        "//codec/libav:named_config",
        "//container/transport:framing",
        "//container/transport:unit_reader",
    ],
)

cc_library(
    name = "multiplex",
    srcs = ["multiplex.cc"],
    hdrs = ["multiplex.h"],
    deps = [
        ":frames",
        ":packet",
        ":tables",
        "//audio:bits",
        "//audio:limits",
        "//container:demuxer",
    ],
)

cc_library(
    name = "pes_reader",
    srcs = ["pes_reader.cc"],
    hdrs = ["pes_reader.h"],
    deps = [
        ":frames",
        ":multiplex",
        ":packet",
        ":scte35",
        "//audio:byte_source",
        "//audio:cue",
        "//audio:limits",
        "//codec:packet",
    ],
)

cc_library(
    name = "demuxer",
    srcs = ["demuxer.cc"],
    hdrs = ["demuxer.h"],
    deps = [
        ":frames",
        ":multiplex",
        ":pes_reader",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:reason",
        "//audio:status",
        "//container:demuxer",
    ],
)

cc_test(
    name = "ts_test",
    size = "small",
    srcs = ["ts_test.cc"],
    deps = [
        ":packet",
        ":scte35",
        ":tables",
        "//tests/support",
    ],
)
