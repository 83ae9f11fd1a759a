# The transport syntaxes of MPEG-4 audio: LATM/LOAS, ADTS and ADIF.

package(default_visibility = ["//container:users"])

cc_library(
    name = "id3",
    srcs = ["id3.cc"],
    hdrs = ["id3.h"],
    deps = [
        "//audio:byte_source",
        "//audio:status",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "framing",
    srcs = [
        "adts.cc",
        "frame_finder.cc",
        "loas.cc",
        "mux_config.cc",
        "mux_config.h",
    ],
    hdrs = [
        "adts.h",
        "frame_finder.h",
        "frame_syntax.h",
        "loas.h",
    ],
    visibility = ["//container/ts:__pkg__"],
    deps = [
        ":id3",
        "//audio:bits",
        "//audio:notes",
        "//audio:status",
        "//codec:packet",
        "//codec/ep:frame",
        "//codec/mpeg4:audio_specific_config",
        "//codec/usac:config",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "unit_reader",
    srcs = ["unit_reader.cc"],
    hdrs = ["unit_reader.h"],
    deps = [
        ":framing",
        "//audio:notes",
        "//audio:status",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_library(
    name = "demuxer",
    srcs = [
        "adif.cc",
        "demuxer.cc",
    ],
    hdrs = ["demuxer.h"],
    deps = [
        ":framing",
        ":id3",
        ":unit_reader",
        "//audio:bits",
        "//audio:byte_source",
        "//audio:limits",
        "//audio:status",
        "//codec/mpeg4:audio_specific_config",
        "//container:demuxer",
        "//third_party:abseil",
    ],
)

cc_test(
    name = "transport_test",
    size = "small",
    srcs = [
        "latm_test.cc",
        "transport_test.cc",
    ],
    deps = [
        ":demuxer",
        ":id3",
        "//audio:bits",
        "//audio:byte_source",
        "//codec/sbr:test_support",
        "//container:test_streams",
        "//tests/support",
    ],
)

cc_library(
    name = "loas_muxer",
    srcs = ["loas_muxer.cc"],
    hdrs = ["loas_muxer.h"],
    visibility = ["//container:users"],
    deps = [
        "//audio:bits",
        "//audio:byte_source",
        "//audio:status",
        "//container:muxer",
    ],
)
